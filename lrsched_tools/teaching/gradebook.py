"""A course platform's own export, which goes back with the marks in it."""

import re
from collections.abc import Sequence
from pathlib import Path

from lrsched_tools.teaching.marking import Record
from lrsched_tools.teaching.roster import Entry, below_header, columns, header_row, spoken, words
from lrsched_tools.teaching.tables import read_table

# How Canvas, Blackboard, Brightspace and Moodle title a column that takes marks.
_FOR_MARKS = re.compile(r"(?i).* \(\d+\)|.*\| ?\d+|.* Points Grade\b.*|Grade|Assignment: .*")
_NUMBER = r"\d+(?:[.,]\d+)?"
_MOST_IN_TITLE = re.compile(rf"(?i)(?:Total Pts|MaxPoints): ?(?:up to )?({_NUMBER})")


class Gradebook:
    """An export, read and matched to the class before any notebook is run."""

    def __init__(
        self, path: Path, records: Sequence[Record], column: str | None, encoding: str | None
    ) -> None:
        self.path, self.records = path, records
        self.name = f"gradebook{path.suffix}"
        self.table = read_table(path, encoding)
        if not self.table.encoding:
            raise ValueError(f"{path} is a workbook; export the gradebook as CSV or plain text")
        if (top := header_row(self.table)) is None:
            raise ValueError(f"{path} has no column of names; give the platform's own export")
        self.header = (rows := self.table.rows)[top]
        self.entries = below_header(rows, top)
        self.rows = [row + [""] * len(self.header) for row in rows]
        # Canvas and Google Classroom give each column's maximum in a row of its own.
        named = (row for row in self.rows[top:] if words(row[0])[:1] == ["points"])
        self.points = next(named, [""] * len(self.header))
        self.column = self._choose(column)
        self._check_maximum()
        self.owners = self._match()
        if not self.owners:
            raise ValueError(f"{path} lists none of the students; give this class's export")

    def _choose(self, name: str | None) -> int:
        titles = dict(enumerate(self.header))
        likely = [
            i
            for i, title in titles.items()
            if _FOR_MARKS.fullmatch(title) or re.fullmatch(_NUMBER, self.points[i])
        ]
        found = likely
        if name:
            # "Week 1" finds "Week 1 (7701)", but not "Week 10 (7710)".
            starts = [i for i in titles if words(titles[i])[: len(words(name))] == words(name)]
            found = columns(self.header, [name]) or [i for i in starts if i in likely] or starts
        if len(found) != 1:
            options = [titles[i] for i in found or likely or titles]
            raise ValueError(
                f"choose the column for the marks in {self.path} with --column: {options}"
            )
        cells = [self.rows[entry.row][found[0]] for entry in self.entries]
        if not name and any(re.search(r"\d", cell) for cell in cells):
            raise ValueError(
                f"the column {titles[found[0]]!r} of {self.path} holds marks already; to replace "
                "them, name it with --column"
            )
        names = [entry.student for entry in self.entries]
        if any(cell and cell in student for cell, student in zip(cells, names, strict=True)):
            raise ValueError(f"{titles[found[0]]!r} says who a student is; choose another --column")
        return found[0]

    def _check_maximum(self) -> None:
        stated = _MOST_IN_TITLE.findall(self.header[self.column]) + [self.points[self.column]]
        stated += [self.rows[-1][i] for i in columns(self.header, ["Maximum grade"])]
        scheme = self.records[0].scheme
        most = scheme.automatic + scheme.by_hand
        for text in stated:
            if re.fullmatch(_NUMBER, text) and float(text.replace(",", ".")) != most:
                raise ValueError(
                    f"{self.header[self.column]!r} in {self.path} is out of {text}, but the "
                    f"assignment is out of {most:g}; change it on the platform and export again"
                )

    def _match(self) -> dict[int, Record]:
        """Each row's student, by ID, or by name if the two lists have no ID in common."""
        by_id = any(record.known_as & set(e.ids) for record in self.records for e in self.entries)

        def candidates(entry: Entry) -> list[Record]:
            name, ids = spoken(entry.student.name), set(entry.ids)
            if namesakes := [r for r in self.records if spoken(r.student.name) == name]:
                must_agree = by_id and ids
                return [r for r in namesakes if r.known_as & ids or not (must_agree and r.known_as)]
            # A name may be spelt otherwise, but a number alone may be the same by chance.
            addresses = {text for text in ids if "@" in text}
            return [
                r
                for r in self.records
                if r.known_as & (ids if set(name) & set(words(r.student.name)) else addresses)
            ]

        pairs = [(e, found[0]) for e in self.entries if len(found := candidates(e)) == 1]
        owners = {}
        for entry, record in pairs:
            # Canvas repeats a student for each section. Any other two rows are two people.
            rivals = [e for e, r in pairs if r is record and e is not entry]
            if all(entry.ids and e.ids == entry.ids for e in rivals):
                owners[entry.row] = record
                record.known_as |= set(entry.ids)  # So that the platform's paths can be read.
        return owners

    def filled(self) -> tuple[bytes, list[str]]:
        """The file with the marks, and what the instructor must know about it."""
        marks = {id(record): record.final for record in self.records}
        notes = []
        if self.records[0].scheme.by_hand and all(r.written is None for r in self.records):
            marks = {id(r): r.total if r.attempts else None for r in self.records}
            notes.append("No written marks are entered yet, so it has the automatic marks alone.")
        matched = {id(record) for record in self.owners.values()}
        for record in self.records:
            name = record.student.full_name
            if id(record) not in matched:
                notes.append(f"{name} fits no single row, so has no mark in it.")
            elif marks[id(record)] is None and record.files:
                lack = "written mark" if record.attempts else "notebook that could be marked"
                notes.append(f"{name} has no {lack}, so their row is unchanged.")
        for entry in self.entries:
            if entry.row not in self.owners:
                notes.append(f"The row of {entry.student.full_name} fits no single student.")
        has_commas = any(re.fullmatch(r"\d+,\d\d?", cell) for row in self.rows for cell in row)
        values = {
            row: f"{mark:g}".replace(".", "," if has_commas else ".")
            for row, record in self.owners.items()
            if (mark := marks[id(record)]) is not None
        }
        return self.table.with_column(self.column, values), notes
