"""What marking leaves: the marks, the fate of each file, feedback, and the written answers."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from jinja2 import Environment, StrictUndefined
from markdown_it import MarkdownIt

from lrsched.notebook import save_csv
from lrsched_tools.publishing import destination
from lrsched_tools.teaching.marking import Record
from lrsched_tools.teaching.returned import File


def check_destination(records: Sequence[Record], out: Path) -> None:
    """Refuse now, and not after the notebooks have run."""
    destination.check(out, ["marks.csv", "files.csv", "written.html", *map(_page, records)])


def write(records: Sequence[Record], files: Sequence[File], out: Path) -> None:
    """Fill ``out``."""
    # Autoescaping is what keeps a student's text as text.
    pages = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    pages.filters["markdown"] = MarkdownIt("commonmark", {"html": False}).render
    template = pages.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
    title = records[0].solved.cells[0].source.partition("\n")[0].strip("# ")
    owners = {id(file): record.student.full_name for record in records for file in record.files}
    fates = [{"file": f.path, "student": owners.get(id(f), ""), "status": f.status} for f in files]
    with_ids = any(record.student.id for record in records)
    with TemporaryDirectory() as temporary:
        finished = Path(temporary)
        (finished / "feedback").mkdir()
        marks = pd.DataFrame([_row(record, with_ids) for record in records])
        save_csv(marks, finished / "marks.csv")
        save_csv(pd.DataFrame(fates), finished / "files.csv")
        texts = {_page(record): template.render(title=title, record=record) for record in records}
        texts["written.html"] = template.render(title=title, records=records)
        for name, text in texts.items():
            (finished / name).write_text(text, encoding="utf-8", errors="replace")
        destination.deliver(finished, out, "mark")


def _page(record: Record) -> str:
    return f"feedback/{record.solved_file.stem}.html"


def _row(record: Record, with_id: bool) -> dict[str, str]:
    parts = record.scheme.parts
    marks = record.attempts[0].marks if record.attempts else [0 if p.steps else None for p in parts]
    row = {"student": record.student.name} | ({"id": record.student.id} if with_id else {})
    row |= {"status": record.status, "total": f"{sum(filter(None, marks)):g}"}
    return row | {f"part_{n}": "" if m is None else f"{m:g}" for n, m in enumerate(marks, start=1)}
