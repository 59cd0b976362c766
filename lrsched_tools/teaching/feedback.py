"""What marking leaves: the marks, the fate of each file, and the pages."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile, ZipInfo

import nbformat
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markdown_it import MarkdownIt

from lrsched.notebook import save_csv
from lrsched_tools.publishing import destination
from lrsched_tools.teaching import written
from lrsched_tools.teaching.assignments import assignments
from lrsched_tools.teaching.marking import Record
from lrsched_tools.teaching.returned import File
from lrsched_tools.teaching.scheme import Scheme, read_scheme
from lrsched_tools.teaching.senders import sender_of

_MOST_BARS = 25  # In the chart of the marks.


def outputs(records: Sequence[Record]) -> list[str]:
    """The files that `write` makes, but for the gradebook."""
    names = ["marks.csv", "files.csv", written.NAME, "written.html", "summary.html", "feedback.zip"]
    return names + list(map(_page, records))


def write(
    records: Sequence[Record],
    files: Sequence[File],
    notes: written.Notes,
    gradebook: Mapping[str, bytes],
    out: Path,
) -> None:
    """Fill ``out``."""
    # Autoescaping is what keeps a student's text as text.
    loader = FileSystemLoader(Path(__file__).with_name("pages"))
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    pages.filters["markdown"] = MarkdownIt("commonmark", {"html": False}).render
    pages.filters["number"] = _number
    pages.globals["title"] = records[0].solved.cells[0].source.partition("\n")[0].strip("# ")
    texts = {_page(r): pages.get_template("feedback.html").render(record=r) for r in records}
    texts["written.html"] = pages.get_template("written.html").render(
        records=records, scheme=_with_guides(records[0].scheme)
    )
    texts["summary.html"] = pages.get_template("summary.html").render(_summary(records, files))
    owners = {id(file): record.student.full_name for record in records for file in record.files}
    fates = [{"file": f.path, "student": owners.get(id(f), ""), "status": f.status} for f in files]
    with_ids = any(record.student.id for record in records)
    with TemporaryDirectory() as temporary:
        finished = Path(temporary)
        (finished / "feedback").mkdir()
        marks = pd.DataFrame([_row(record, with_ids) for record in records])
        save_csv(marks, finished / "marks.csv")
        save_csv(pd.DataFrame(fates), finished / "files.csv")
        written.write(finished / written.NAME, records, notes)
        for name, text in texts.items():
            (finished / name).write_text(text, encoding="utf-8", errors="replace")
        for name, data in gradebook.items():
            (finished / name).write_bytes(data)
        _zip_for_the_platform(records, finished)
        destination.deliver(finished, out, "mark")


def _page(record: Record) -> str:
    return f"feedback/{record.solved_file.stem}.html"


def _number(mark: float | None) -> str:
    return "" if mark is None else f"{mark:g}"


def _row(record: Record, with_id: bool) -> dict[str, str]:
    parts = record.scheme.parts
    marks = (
        record.attempts[0].marks if record.attempts else [0 if p.checks else None for p in parts]
    )
    if marks.count(None) == 1:
        marks = [record.written if mark is None else mark for mark in marks]
    row = {"student": record.student.name} | ({"id": record.student.id} if with_id else {})
    row |= {"status": record.status, "total": _number(record.total)}
    row |= {f"part_{n}": _number(mark) for n, mark in enumerate(marks, start=1)}
    return row | {"written": _number(record.written), "final": _number(record.final)}


def _zip_for_the_platform(records: Sequence[Record], folder: Path) -> None:
    """The feedback pages, named as the platform named each student's own file."""
    names = {}
    for record in records:
        for file in [attempt.file for attempt in record.attempts[:1]] or record.files[:1]:
            if (sender := sender_of(file.path)) and sender.platform != "Blackboard":
                names[f"{sender.prefix}feedback.html"] = _page(record)
    if names:
        with ZipFile(folder / "feedback.zip", "w") as archive:
            for name, page in names.items():
                archive.writestr(ZipInfo(name), (folder / page).read_bytes())


def _with_guides(scheme: Scheme) -> Scheme:
    """A folder handed out with no marking guide gets today's, if the question is the same."""
    sources = (nbformat.read(path, as_version=4) for path in assignments().values())
    guides = {part.question: part.guide for source in sources for part in read_scheme(source).parts}
    for part in scheme.parts:
        part.guide = part.guide or guides.get(part.question, "")
    return scheme


def _summary(records: Sequence[Record], files: Sequence[File]) -> dict[str, object]:
    marked = [record for record in records if record.attempts]
    scheme = (marked or records)[0].scheme
    is_final = bool(marked) and all(record.final is not None for record in marked)
    marks = pd.Series([r.final if is_final else r.total for r in marked], dtype=float)
    most = scheme.automatic + scheme.by_hand * is_final
    width = math.ceil((most + 1) / _MOST_BARS)
    counts = Counter(marks // width * width)
    missed = []
    for i, part in enumerate(scheme.parts):
        if part.checks:
            faults = (record.attempts[0].faults[i] for record in marked)
            # Without the student's own values, the same fault reads the same.
            kinds = Counter(re.split(r"\. Expected|(?<=seen):|\n", f)[0] for f in faults if f)
            missed.append((kinds.total(), part, kinds.most_common(1)))
    return {
        "records": records,
        "marks": marks,
        "most": most,
        "is_final": is_final,
        "width": width,
        "bars": {low: counts[low] for low in range(0, int(most) + 1, width)},
        "missed": sorted(missed, key=lambda row: -row[0]),
        "strays": [file for file in files if file.status == "unknown student"],
    }
