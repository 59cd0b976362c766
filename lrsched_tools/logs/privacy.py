"""What of a log may appear in a result or a message: categories, never one patient's details."""

import re
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from lrsched_tools.logs import words

SMALLEST_GROUP = 3

_PATIENT, _PRIVATE = (
    "|".join(words.keys(words.VOCABULARY["words"][name])) for name in ("patient", "personal")
)
_LABEL = "(name|id|identifier|no|nr|number|num|ref|code|nome?|nombre|编号|姓名)?"
_ONE_PATIENT = re.compile(f"{_LABEL}(d[eou]l?)?({_PATIENT}){_LABEL}")
_PERSONAL = re.compile(
    f"{_ONE_PATIENT.pattern}|(first|last|full|sur|given|family|fore)?{_LABEL}|.*({_PRIVATE}).*"
    "|(booking|record|hospital|national)(id|no|number|ref)|dob|ssn|cpf|tel|notes?"
)
_HEADER_WORDS = words.keys("id, name, date, day, time, type, age, clinic, doctor, code")
_HEADER_WORDS |= words.keys("patient, gender, sex, specialty, department, site, duration, sms")


def is_personal(name: str) -> bool:
    """Whether a column's name says that it tells patients apart."""
    return _PERSONAL.fullmatch(words.key(name)) is not None or words.role(name) == "id"


def is_patient(name: str) -> bool:
    """Whether a column's name says that it holds the patient's name or number."""
    return _ONE_PATIENT.fullmatch(words.key(name)) is not None


def is_about_one(name: str) -> bool:
    """Whether a column names a patient or an appointment, as none does in a table of counts."""
    return is_patient(name) or words.role(name) == "id"


def is_name(cell: str) -> bool:
    """Whether a cell is made wholly of the words that name columns."""
    return bool(words.role(cell)) and None not in words.kinds(cell) and not cell[0].isdigit()


def is_header(names: Iterable[str]) -> bool:
    """Whether some cell of a row is surely a column's name, and could not be a value."""
    return any(
        ("_" in name or is_name(name) or _HEADER_WORDS.issuperset(words.tokens(name) or [""]))
        and not words.is_plain(name)
        and "@" not in name
        for name in names
    )


def has_header(table: pd.DataFrame) -> bool:
    """Whether the names are surely names: known ones, or all words above some dates or numbers."""
    digits = table.head(5).astype(object).map(lambda cell: words.text(cell)[:1].isdigit()).all()
    return is_header(table) or (digits.any() and not any(re.search(r"\d", name) for name in table))


def list_columns(table: pd.DataFrame) -> str:
    """A table's column names, unless they may be its first patient's row."""
    names = list(table)
    if not has_header(table):
        return "not shown, since the first row may be a patient's and not a header"
    return ", ".join(repr(name[:40]) for name in names[:30]) + (", ..." if names[30:] else "")


def codes(cells: pd.Series) -> list[str]:
    """The values in a column that are plainly codes, and so may be shown, the commonest first."""
    counts = Counter(words.each(cells).tolist())

    def is_code(value: str) -> bool:
        if is_personal(str(cells.name)) or len(counts) > 20:
            return False
        repeated = counts[value] > (1 if len(value) <= 25 else 9) and len(value) <= 80
        return (repeated and not re.search(r"\d\d|@", value)) or len(value) <= 3

    return [
        v or "blank"
        for v, _ in counts.most_common()
        if is_code(v) or words.is_plain(v) or v == "blank"
    ]


def list_values(cells: pd.Series) -> str:
    """A column's `codes`, with their numbers of rows."""
    counts = Counter(words.each(cells, lambda cell: cell or "blank").tolist())
    rows = {repr(value): counts[value] for value in codes(cells)}
    rows["text that could be personal"] = len(cells) - sum(rows.values())
    return ", ".join(f"{value} ({count:,})" for value, count in rows.items() if count)


def spellings(cells: pd.Series, told: Iterable[str] = ()) -> tuple[str, ...]:
    """The values to show as read one way: codes and those that the user gave, once each."""
    first: dict[str, str] = {}
    merged = words.each(cells, lambda cell: first.setdefault(words.key(cell), cell or "blank"))
    safe = {*codes(pd.Series(merged, name=cells.name)), *(first.get(words.key(v)) for v in told)}
    shown = tuple(first[key] for key in sorted(first) if first[key] in safe)
    return (*shown, "(other wordings)") if len(shown) < len(first) else shown


def safe_groups(name: str, labels: pd.Series, weights: pd.Series, flag: str = "--by") -> pd.Series:
    """Labels to report rates by, with the smallest groups merged into one."""
    sizes = weights.groupby(labels).sum()
    if is_personal(name) or (len(sizes) > 50 and sizes.median() < 10):
        raise ValueError(
            f"rates by {name!r} could single out patients; "
            f"give {flag} a column of broad groups, such as the clinic or the weekday"
        )
    return labels.where(labels.map(sizes) >= SMALLEST_GROUP, "(small groups)")
