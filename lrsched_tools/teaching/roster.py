"""The students of a class, and the part of a file name that stands for each."""

import codecs
import csv
import io
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lrsched.model import checks

MAX_STUDENTS = 1000
_MAX_BYTES = 1_000_000
_LABEL_LENGTH = 50  # Even at four bytes a letter, this fits in a file name.
_TOP_ROWS = 20  # The header is among these.
_REMEDY = "give a CSV or xlsx roster, or a text file with one name a line"
_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_ONE_NAME = re.compile(r'"[^"]*"|[^,;\t|]*|[^,;\t|\d@]+, [^,;\t|\d@]+')  # Or "Lovelace, Ada".

Rows = list[list[str]]


class Student(NamedTuple):
    """A row of a roster."""

    name: str
    id: str = ""

    @property
    def full_name(self) -> str:
        """What tells two students of one name apart."""
        return f"{self.id} {self.name}".strip()


def read_students(
    path: Path,
    encoding: str | None = None,
    name_column: str | None = None,
    id_column: str | None = None,
) -> list[Student]:
    """The students in a table with a header, or in a plain list of names."""
    rows, lines = read_rows(path, encoding)
    # The header is the widest row that names the names: a title above it may say "Students".
    headers = [row for row in rows[:_TOP_ROWS] if _name_columns(row, name_column)]
    header = max(headers, key=lambda row: sum(map(bool, row)), default=None)
    if header and not (all(map(_ONE_NAME.fullmatch, lines)) and _is_someone(header)):
        students = _below_header(rows[rows.index(header) :], name_column, id_column)
    elif not name_column and not id_column and _is_list(path, rows, lines):
        students = [Student(line) for line in map(_tidy, lines) if line]
    else:
        raise ValueError(
            f"{path} has no column of names with a known title, and starts with {rows[0]}; "
            "choose one with --name-column, or add a first row that calls it Name"
        )
    if not students:
        raise ValueError(f"{path} holds no names; {_REMEDY}")
    return students


def read_roster(path: Path) -> list[str]:
    """The names alone."""
    return [student.name for student in read_students(path)]


def read_rows(path: Path, encoding: str | None = None) -> tuple[Rows, list[str]]:
    """A small file as rows of cells, less the empty ones, and as lines."""
    if not path.is_file():
        raise ValueError(f"{path} is not a file; {_REMEDY}")
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path} is too large to be a roster; {_REMEDY}")
    raw = path.read_bytes()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        rows = _first_sheet(path)
        lines = ["\t".join(row).strip() for row in rows]
    else:
        text = _decode(path, raw, encoding)
        lines = text.splitlines()
        separator = max(",;\t|", key=lambda mark: sum(mark in line for line in lines))
        if named := re.match(r"sep=(.)\s", text):  # Excel's own way to say it.
            separator, text = named[1], text[named.end() :]
        try:
            stream = io.StringIO(text, newline=None)
            rows = list(csv.reader(stream, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise ValueError(f"{path} is not a table; {_REMEDY}") from None
    rows = [[_tidy(cell) for cell in row] for row in rows if _tidy("".join(row))]
    if not rows:
        raise ValueError(f"{path} holds no names; {_REMEDY}")
    return rows, lines


def _decode(path: Path, raw: bytes, encoding: str | None) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-32" if raw.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    try:
        text = raw.decode(encoding or "utf-8", errors="replace")
    except LookupError:
        raise ValueError(f"unknown --encoding {encoding!r}; try cp1252 or gb18030") from None
    # A few names are too little to guess a code page from, and a wrong guess misspells someone.
    if "\0" in text or "\N{REPLACEMENT CHARACTER}" in text:
        raise ValueError(
            f"{path} cannot be read as text in {encoding or 'UTF-8'}; name its code page with "
            "--encoding, such as cp1252 (Western Europe), gb18030 (Chinese) or utf-16-le"
        )
    return text.lstrip("\N{BYTE ORDER MARK}")


def _first_sheet(path: Path) -> Rows:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        cells = book.get_sheet_by_index(0).to_python()
    except CalamineError:
        raise ValueError(f"{path} cannot be read as text or as a workbook; {_REMEDY}") from None
    return [list(map(str, row)) for row in cells]


def _tidy(cell: str) -> str:
    """One line, without the quotes that spreadsheets put round text or the .0 after an ID."""
    return re.sub(r'^=?"([^"]*)"$|^(\d+)\.0$', r"\1\2", " ".join(cell.split()))


def _is_list(path: Path, rows: Rows, lines: list[str]) -> bool:
    if path.suffix.lower() == ".txt":  # Here "101, Ada" is one student.
        return any(len(row) < 3 for row in rows)
    return all(_ONE_NAME.fullmatch(line.strip()) for line in lines)


def _is_someone(row: list[str]) -> bool:
    """Whether a row such as "Student, Ada" is a person, though it starts as a header would."""
    titles = [title for kind in _WORDS.values() for title in kind]
    return len(row) == 2 and all(row) and len(set(_columns(row, titles))) == 1


def _columns(header: list[str], titles: list[str]) -> list[int]:
    """Where these titles are in the header, best first."""
    found = ["".join(words(cell)) for cell in header]
    wanted = ("".join(words(title)) for title in titles)
    return [found.index(title) for title in wanted if title in found]


def _name_columns(header: list[str], chosen: str | None) -> list[int]:
    if chosen:
        return _columns(header, [chosen])
    given, family = (_columns(header, _WORDS[kind])[:1] for kind in ("given", "family"))
    if given and family and given != family:
        return given + family
    return _columns(header, _WORDS["name"])[:1]


def _below_header(rows: Rows, name_column: str | None, id_column: str | None) -> list[Student]:
    header, *body = rows
    names = _name_columns(header, name_column)
    ids = _columns(header, [id_column] if id_column else _WORDS["id"])
    if id_column and not ids:
        raise ValueError(f"the roster has no column {id_column!r}; its columns are {header}")
    ids = [i for i in ids if any("".join(row[i : i + 1]) for row in body)][:1]
    students: list[Student] = []
    for row in body:
        if len(header) == 1:
            row = [", ".join(filter(None, row))]
        if any(row[len(header) :]):
            raise ValueError(f"the row {row} has more cells than the header; put names in quotes")
        row = row + [""] * len(header)
        student = Student(*(" ".join(row[i] for i in part).strip() for part in (names, ids)))
        if student.id and not student.name:
            raise ValueError(f"the student with ID {student.id} has no name; correct or remove it")
        repeated = row[: len(header)] == header or (student.id and student in students)
        if student.name and not repeated and student.name.casefold() not in _WORDS["nobody"]:
            students.append(student)
    return students


def words(text: str) -> list[str]:
    """The words of a name, without case or accents, for comparing it with another.

    >>> words("O'Neil_Zoë (2).ipynb")
    ['o', 'neil', 'zoe', '2', 'ipynb']
    """
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def numbered(count: int) -> list[str]:
    """Names for a class without a roster."""
    count = checks.whole("--count", count, least=1, most=MAX_STUDENTS)
    return [f"Student {number:03}" for number in range(1, count + 1)]


def by_label(names: Sequence[str]) -> dict[str, str]:
    """Each name under a label that is safe in a file name on any system.

    >>> by_label(["Zoë O'Neil", "../李 明"])
    {'zoë-o-neil': "Zoë O'Neil", '李-明': '../李 明'}
    """
    checks.whole("the number of students", len(names), least=1, most=MAX_STUDENTS)
    students: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFKC", name).casefold()
        words = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters)
        label = "-".join(words.split())[:_LABEL_LENGTH]
        if not label:
            raise ValueError(f"the name {name!r} has no letter or digit; correct or remove it")
        if label in students:
            raise ValueError(
                f"{students[label]!r} and {name!r} would share one notebook; "
                "remove one, or put a student number before each"
            )
        students[label] = name
    return students
