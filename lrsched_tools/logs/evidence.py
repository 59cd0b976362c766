"""Each row's outcome: the attendance column's word, weighed against what other columns say.

A column that could change who counts as missed is either used or named in a note.
"""

from collections.abc import Mapping
from shlex import quote

import numpy as np
import pandas as pd

from lrsched_tools.logs import attendance, privacy, words
from lrsched_tools.logs.attendance import COUNTED, among

#: Doubt about more than this share of the appointments could move the rate materially.
MATERIAL = 0.02
_A_NO_SHOW = "means a no-show, add --missed VALUE"
_FATES = ("missed", "cancelled")


class Column:
    """A column's texts, what each row's text means, and which rows hold a bare yes or no."""

    def __init__(self, table: pd.DataFrame, name: str, told: Mapping[str, str]) -> None:
        self.name, self.role, self.values = name, words.role(name), attendance.cells(table, name)
        counts = attendance.tally(self.values)
        self.keys = {words.key(value) or "blank" for value in counts}
        self.meanings = attendance.interpret(name, counts, told)
        self.filed: tuple[str, ...] = ()  # the words in other columns that are read as missed
        self.says = np.array(pd.Series(self.values, dtype=object).map(self.meanings), object)
        self.yes, self.no, self.told = (
            among(self.values, *(v for v in counts if (words.key(v) or "blank") in group))
            for group in (words.YES, words.NO, told)
        )
        # Under any other name, "DNA test" may be a kind of visit.
        named = self.role in ("status", "cancelled", *COUNTED)
        self.sure = self.told | among(
            self.values, *(counts if named else filter(words.is_plain, counts))
        )

    def has(self, meaning: str) -> bool:
        """Whether some value has this meaning."""
        return meaning in self.meanings.values()


def read_outcomes(
    table: pd.DataFrame, name: str | None, told: dict[str, str], ahead: np.ndarray, notes: list[str]
) -> tuple[Column, np.ndarray]:
    """The attendance column and each row's outcome. ``ahead`` marks the rows not yet due."""
    rank = attendance.ranks(table)
    main = Column(table, name or attendance.choose_column(table, rank), told)
    if attendance.has_nhs_codes(main.name, main.meanings):
        notes.append(f"{main.name!r} is read as NHS codes: 5 and 6 attended, 3 and 7 missed.")
    elsewhere = {word: meaning for word, meaning in told.items() if word not in main.keys}
    rest = table.drop(columns=main.name)
    others = [Column(table, name, elsewhere) for name in _witnesses(rest, rank, elsewhere)]
    if lost := elsewhere.keys() - {word for other in others for word in other.keys}:
        found = privacy.list_values(main.name, attendance.tally(main.values))
        raise ValueError(f"column {main.name!r} has no value {min(lost)!r}; choose from {found}")

    outcomes = main.says.copy()
    outcomes[outcomes == "future"] = "overdue"
    # A yes/no column has no word for cancelled or not yet due: such rows just hold its default.
    outcomes[ahead & (main.yes | main.no | main.told | (outcomes == "overdue"))] = "future"
    for other in others:
        _cancel(main, other, outcomes, notes)
    for other in others:
        _complete(main, other, outcomes, notes)
    for other in others:
        _compare(main, other, outcomes, not name and rank.get(other.name, 0) > 1, notes)
    attendance.check(main.name, main.values, outcomes, bool(told), notes)
    _note_marks(rest.drop(columns=[other.name for other in others]), outcomes, notes)
    outcomes[outcomes == ""] = "unknown"
    outcomes[outcomes == "overdue"] = "future"
    return main, outcomes


def _witnesses(table: pd.DataFrame, rank: Mapping[str, int], told: Mapping[str, str]) -> list[str]:
    """The columns that speak of an appointment's fate, by their names or in their cells."""
    found = []
    for name, column in words.sample(table, 1000).items():
        role, cells = words.role(name), set(words.each(column))
        plural = name.lower().endswith("s") or "count" in words.kinds(name)
        history = plural and any(cell.isdecimal() and cell not in words.FLAGS for cell in cells)
        texts = [cell for cell in cells if cell[1:] and not cell[-1].isdigit()]
        named = name in rank or role == "reason" or (role == "cancelled" and not history)
        speaks = role != "other" and (named or any(words.status(cell) in _FATES for cell in texts))
        if speaks or told.keys() & set(map(words.key, texts)) - words.FLAGS:
            found.append(name)
    return found


def _overrule(other: Column, rows: np.ndarray, outcomes: np.ndarray, notes: list[str]) -> None:
    for meaning, count in attendance.tally(other.says[rows]).items():
        notes.append(
            f"Read as {meaning} because of column {other.name!r}: {count:,} of the rows; "
            f"--ignore {quote(other.name)} stops that."
        )
    outcomes[rows] = other.says[rows]


def _cancel(main: Column, other: Column, outcomes: np.ndarray, notes: list[str]) -> None:
    """Take out the rows that another column marks as cancelled, or as not yet due."""
    rows = among(other.says, "cancelled", "not an appointment")
    rows &= other.sure & (outcomes != other.says)
    replaced = (
        "moved" in words.kinds(other.name) and (rows & ~main.no & among(outcomes, *COUNTED)).any()
    )
    if rows.all() or replaced:  # something like a link to cancel with, or the new appointment
        return
    if main.has("cancelled"):  # a column with its own word for it knows best
        rows &= ~among(outcomes, *COUNTED, "cancelled") | main.no
    missed = (main.says == "missed") & ~main.no & (main.values != "")
    if rows[missed].all():  # this system files every no-show as a cancellation
        rows &= ~missed
    if other.has("attended"):
        default = among(outcomes, *(COUNTED if other.has("missed") else ["attended"]))
        rows |= (other.says == "future") & main.no & default
    _overrule(other, rows | (other.says == "on request"), outcomes, notes)


def _complete(main: Column, other: Column, outcomes: np.ndarray, notes: list[str]) -> None:
    """Let another column decide rows that are open, and find no-shows among the cancelled."""
    undecided = among(outcomes, "blank", "overdue", "unknown", "") & other.sure & ~other.no
    filed = (outcomes == "cancelled") & ~other.no & ~(other.yes & main.has("missed"))
    # Words that also stand beside patients who came are about something else.
    stray = attendance.tally(other.values[(outcomes == "attended") & (other.says == "missed")])
    filed &= other.sure | ~among(other.values, *stray)
    if other.role == "cancelled" or other.told.any():
        filed |= (outcomes == "attended") & (main.no | (main.values == "") | other.told)
    rows = (other.says == "missed") & (undecided | filed) | (other.says == "attended") & undecided
    _overrule(other, rows, outcomes, notes)
    wordings = attendance.spellings(other.name, other.values[rows & (other.says == "missed")], {})
    main.filed += tuple(f"{other.name}: {wording}" for wording in wordings)


def _compare(
    main: Column, other: Column, outcomes: np.ndarray, rival: bool, notes: list[str]
) -> None:
    """Speak up where another column still disagrees, or is not understood."""
    counted, decided = among(outcomes, *COUNTED), among(other.says, *COUNTED)
    differs = (other.says != outcomes) & (decided | (other.says == "cancelled"))
    differs &= (other.sure | main.no) & (other.says != main.says)
    pending = (other.says == "future") & (outcomes == "attended") & main.no
    differs |= pending & (pending.sum() < (outcomes == "attended").sum())
    neither = differs & counted & main.no & other.no
    if rival and 0 < neither.sum() <= (outcomes == "attended").sum() / 2:
        outcomes[neither] = "unknown"
        notes.append(
            f"Excluded as unknown: {neither.sum():,} with no in both {main.name!r} and "
            f"{other.name!r}. To go by one of them alone, name it with --column."
        )
        differs &= ~neither
    differs &= np.where(other.no, main.no & counted, counted | (other.says == "missed"))
    if rival and (differs & decided & counted).sum() > MATERIAL * counted.sum():
        raise ValueError(
            f"the attendance column is ambiguous: {main.name!r} and {other.name!r} disagree on "
            f"{differs.sum():,} of the rows; add --column {quote(main.name)}, "
            f"or --column {quote(other.name)}"
        )
    if differs.any():
        held = privacy.list_values(other.name, attendance.tally(other.values[differs]))
        ticked = _unmarked(other.name, other.values) if other.role == "cancelled" else "--column"
        remedy = ticked if other.yes.any() else "--missed VALUE, or --exclude VALUE"
        notes.append(
            f"Column {other.name!r} disagrees with {main.name!r}, which is followed, on "
            f"{differs.sum():,} of the rows: it holds {held}. To follow it instead, add {remedy}."
        )
    if other.role in ("cancelled", "reason"):
        unread = (main.says == "cancelled") & ~other.yes & ~other.no & (not main.has("missed"))
        remedy = _A_NO_SHOW
    else:
        unread = counted & (other.role in ("status", "missed") and not main.has("cancelled"))
        remedy = f"marks a cancellation, keep the others with {_unmarked(other.name, other.values)}"
    unread &= ~among(other.values, *filter(words.status, other.meanings))
    if (unread := unread & ~decided & ~other.told).any():
        held = privacy.list_values(other.name, attendance.tally(other.values[unread]))
        notes.append(f"Column {other.name!r} also holds {held}. If one {remedy}.")


def _unmarked(name: str, cells: np.ndarray) -> str:
    """The flag that keeps the rows with a column's usual value."""
    counts = attendance.tally(cells)
    usual = max(counts, key=lambda cell: counts[cell])
    value = (usual or "blank") if usual in privacy.codes(name, counts) else "VALUE"
    return f"--where {quote(f'{name}={value}')}"


def _note_marks(table: pd.DataFrame, outcomes: np.ndarray, notes: list[str]) -> None:
    """Name any column that, whatever its name, marks some rows of one outcome and of no other."""
    sample = words.sample(table.set_axis(range(len(table))))
    fates = outcomes[sample.index]
    # With no cancellations, they may hide among the counted; with no no-shows, among the cancelled.
    if "cancelled" in outcomes and "missed" in outcomes:
        return
    suspects = ["cancelled"] if "cancelled" in outcomes else COUNTED
    for name in (n for n in sample if words.role(n) not in ("duration", "began", "end")):
        cells = words.each(sample[name])
        marked = cells != pd.Series(cells).mode()[0]
        hit = set(fates[marked])
        if len(hit) != 1 or (fate := hit.pop()) not in suspects:
            continue
        share = (fates == fate).mean()
        dated = all(sum(map(str.isdigit, cell)) > 5 for cell in cells[marked])
        striking = dated or "cancelled" in words.kinds(name) or share ** marked.sum() < 0.05
        if fate == "cancelled":
            held = privacy.list_values(name, attendance.tally(cells[marked]))
            notes.append(f"Column {name!r} also holds {held}. If one {_A_NO_SHOW}.")
        elif striking and marked.mean() < share < 1:
            notes.append(
                f"Column {name!r} marks only some of the rows read as {fate}. "
                f"If they are cancellations, add {_unmarked(name, cells)}."
            )
