"""What of a log may appear in a result or a message: categories, never one patient's details."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from lrsched_tools.logs import words

SMALLEST_GROUP = 3


def is_personal(name: str) -> bool:
    """Whether a column's name says that it tells patients apart."""
    return is_about_one(name) or bool(words.PATTERNS["personal"].fullmatch(words.key(name)))


def is_patient(name: str) -> bool:
    """Whether a column's name says that it holds the patient's name or number."""
    return bool(words.PATTERNS["patient"].fullmatch(words.key(name)))


def is_about_one(name: str) -> bool:
    """Whether a column names a patient or an appointment, as none does in a table of counts."""
    return is_patient(name) or words.role(name) == "id"


def is_name(cell: str) -> bool:
    """Whether a cell is made wholly of the words that name columns."""
    return bool(words.role(cell)) and None not in words.kinds(cell) and not cell[0].isdigit()


def is_header(names: Iterable[str]) -> bool:
    """Whether some cell of a row is surely a column's name, and could not be a value."""
    cells = [name for name in names if "@" not in name and not words.is_plain(name)]
    is_listed = words.WORDS["headers"].issuperset
    return any("_" in c or is_name(c) or is_listed(words.tokens(c) or [""]) for c in cells)


def has_header(table: pd.DataFrame) -> bool:
    """Whether the names are surely names: known ones, or all words above some dates or numbers."""
    digits = table.head(5).astype(object).map(lambda cell: words.text(cell)[:1].isdigit()).all()
    return is_header(table) or (digits.any() and not any(re.search(r"\d", name) for name in table))


def list_columns(table: pd.DataFrame) -> str:
    """A table's column names, unless they may be its first patient's row."""
    if not has_header(table):
        return "not shown, since the first row may be a patient's and not a header"
    return textwrap.shorten(", ".join(repr(name[:40]) for name in table), 600, placeholder=" ...")


def codes(cells: pd.Series) -> list[str]:
    """The values in a column that are plainly codes, and so may be shown, the commonest first."""
    counts = Counter(words.each(cells).tolist()).most_common()
    few = len(counts) <= 20 and not is_personal(str(cells.name))
    return [v or "blank" for v, rows in counts if words.is_plain(v) or (few and _is_code(v, rows))]


def _is_code(value: str, rows: int) -> bool:
    repeated = rows > (1 if len(value) <= 25 else 9) and len(value) <= 80
    return len(value) <= 3 or (repeated and not re.search(r"\d\d|@", value))


def list_values(cells: pd.Series) -> str:
    """A column's `codes`, with their numbers of rows."""
    counts = Counter(words.each(cells, lambda cell: cell or "blank").tolist())
    rows = {repr(value): counts[value] for value in codes(cells)}
    rows["text that could be personal"] = len(cells) - sum(rows.values())
    return ", ".join(f"{value} ({count:,})" for value, count in rows.items() if count)


def spellings(cells: pd.Series, told: Iterable[str] = ()) -> tuple[str, ...]:
    """The values to show as read one way: codes and those that the user gave, once each."""
    first: dict[str, str] = {}
    merged = words.each(cells, lambda cell: first.setdefault(words.key(cell), cell))
    safe = {*codes(pd.Series(merged, name=cells.name)), *(first.get(words.key(v)) for v in told)}
    shown = tuple(name for key in sorted(first) if (name := first[key] or "blank") in safe)
    return (*shown, "(other wordings)") if len(shown) < len(first) else shown


def safe_groups(labels: pd.Series, rows: pd.DataFrame, flag: str = "--by") -> pd.Series:
    """Labels to report the rows' rates by, with the smallest groups merged into one."""
    if isinstance(labels.dtype, pd.CategoricalDtype):  # Weekdays single out nobody.
        return labels
    name, sizes = str(labels.name), rows["appointments"].groupby(labels).sum()
    if is_personal(name) or (len(sizes) > 50 and sizes.median() < 10):
        remedy = f"give {flag} a column of broad groups, such as the clinic or the weekday"
        raise ValueError(f"rates by {name!r} could single out patients; {remedy}")
    return labels.where(labels.map(sizes) >= SMALLEST_GROUP, "(small groups)")
