"""The file in which an instructor enters marks and comments for the written answers."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from lrsched.notebook import save_csv
from lrsched_tools.teaching.marking import Record
from lrsched_tools.teaching.roster import columns, plain_id, spoken
from lrsched_tools.teaching.tables import read_table, tidy, unguarded

NAME = "written.csv"
_TITLES = {
    "student": ["student", "name", "full name"],
    "id": ["id", "student ID"],
    "written": ["written", "written mark", "mark", "marks"],
    "comment": ["comment", "comments"],
    "notebook": ["notebook"],
    "answer_code": ["answer_code"],
}

Notes = dict[Path, dict[str, str]]  # The instructor's own columns, by the student's notebook.


def read(path: Path, records: Sequence[Record], encoding: str | None = None) -> Notes:
    """Put a file's marks and comments into the records. An empty cell changes nothing."""
    cells = read_table(path, encoding).cells
    # An old marks.csv will do too, with the written part filled in.
    by_hand = [f"part_{n}" for n, p in enumerate(records[0].scheme.parts, 1) if not p.checks]
    titles = _TITLES | {"written": _TITLES["written"] + by_hand * (len(by_hand) == 1)}
    for top, header in enumerate(cells):  # noqa: B007
        places = {key: columns(header, names) for key, names in titles.items()}
        if places["written"] and any(places[key] for key in ("student", "id", "notebook")):
            break
    else:
        raise ValueError(f"{path} needs the columns student and written; start from {NAME}")
    ours = {i for found in places.values() for i in found}
    notes: Notes = {}
    for row in cells[top + 1 :]:
        if any(map(tidy, row[len(header) :])):
            raise ValueError(f"{path} has more cells than titles in {row}; put comments in quotes")
        row = [unguarded(cell.strip()) for cell in row] + [""] * len(header)
        entry = {key: [row[i] for i in found if row[i]] for key, found in places.items()}
        extra = {title: row[i] for i, title in enumerate(header) if i not in ours and row[i]}
        if row[: len(header)] == header or not (entry["written"] or entry["comment"] or extra):
            continue
        record = _whose(
            path, {key: tidy("".join(found[:1])) for key, found in entry.items()}, records
        )
        if record.solved_file in notes:
            raise ValueError(f"{path} has two rows for {record.student.full_name}; remove one")
        notes[record.solved_file] = extra
        record.comment = "\n".join(entry["comment"]).replace("\r\n", "\n") or record.comment
        if "answer_code" in header:
            record.answer_seen = "".join(entry["answer_code"])
        if entry["written"]:
            record.written = _mark(path, entry["written"], record)
    return notes


def _whose(path: Path, entry: dict[str, str], records: Sequence[Record]) -> Record:
    if notebook := entry["notebook"].casefold():
        found = [r for r in records if r.solved_file.stem == notebook.casefold()]
        if not found:
            raise ValueError(
                f"{path} has marks for the notebook {notebook}, which was not handed out with "
                "this assignment; remove that row, or choose another --out or --written"
            )
        # A row that is copied and renamed must not go to the first student.
        others = [r for r in records if spoken(r.student.name) == spoken(entry["student"])]
        found = [] if others and not any(r is found[0] for r in others) else found
    else:
        name, number = spoken(entry["student"]), plain_id(entry["id"])
        found = [r for r in records if not name or spoken(r.student.name) == name]
        found = [r for r in found if not number or number in r.known_as] if name or number else []
    if len(found) != 1:
        who = " ".join(filter(None, (entry["id"], entry["student"], notebook)))
        raise ValueError(
            f"in {path}, the row for {who!r} fits {'several' if found else 'none'} of the "
            f"students; give their name and ID as {NAME} has them"
        )
    return found[0]


def _mark(path: Path, texts: list[str], record: Record) -> float:
    most = record.scheme.by_hand
    numbers = [re.fullmatch(rf"(\d*[.,]?\d+)(?: */ *{most:g})?", tidy(text)) for text in texts]
    marks = {float(number[1].replace(",", ".")) for number in numbers if number}
    if not all(numbers) or len(marks) > 1 or max(marks) > most:
        raise ValueError(
            f"in {path}, the written mark of {record.student.full_name} is "
            f"{' and '.join(map(repr, texts))}; give one number from 0 to {most:g}"
        )
    return marks.pop()


def write(path: Path, records: Sequence[Record], notes: Notes) -> None:
    """A row for each student, with whatever has been entered."""
    rows = [
        {"student": record.student.name}
        | ({"id": record.student.id} if any(r.student.id for r in records) else {})
        | {"written": "" if record.written is None else f"{record.written:g}"}
        | {"comment": record.comment, "notebook": record.solved_file.stem}
        | {"answer_code": record.answer_seen if record.answer_changed else record.answer_code}
        | notes.get(record.solved_file, {})
        for record in records
    ]
    save_csv(pd.DataFrame(rows).fillna(""), path)
    # Without a byte-order mark, Excel would save a comment's accents in a code page.
    path.write_bytes(path.read_bytes().decode("utf-8-sig").encode("utf-8-sig"))
