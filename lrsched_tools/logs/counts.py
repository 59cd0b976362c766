"""Logs that are already added up: a count beside each status, or a column for each outcome."""

import re
from collections.abc import Mapping, Sequence
from shlex import quote

import numpy as np
import pandas as pd

from lrsched_tools.logs import attendance, layout, privacy, words

_WHOLE = re.compile(r"(\d{1,9}|\d{1,3}(?:[,. ']\d{3}){1,2})(?:[.,]00?)?")
_NOT_GIVEN = re.compile(r"[-–.*]*|< ?\d+|\[?[cxz]\]?")  # none, or too few to publish
_ALL = words.keys(words.VOCABULARY["columns"]["total"])
_SERIALS = 30_000  # from here, a number under "booked" is a spreadsheet's date


def _number(cell: str) -> float:
    return int(re.sub(r"\D", "", whole[1])) if (whole := _WHOLE.fullmatch(cell)) else np.nan


def _numbers(column: pd.Series) -> pd.Series:
    return pd.Series(words.each(column, _number), column.index, float)


def _count_columns(table: pd.DataFrame) -> list[str]:
    """The columns that hold counts, but for the odd cell."""
    found = []
    for name, column in words.sample(table, 200).items():
        given = [cell for cell in set(words.each(column)) if not _NOT_GIVEN.fullmatch(cell)]
        whole = [cell for cell in given if _WHOLE.fullmatch(cell)]
        if len(whole) > len(given) / 2 and not privacy.is_about_one(name):
            found.append(name)
    return found


def _row_per_outcome(table: pd.DataFrame, column: str, numbers: Sequence[str]) -> bool:
    """Whether the rest of a row comes again, but only ever with another outcome."""
    rest = table.drop(columns=[name for name in numbers if name != column])
    if rest.shape[1] == 1:
        return not rest.duplicated().any()
    return not rest.duplicated().any() and rest.drop(columns=column).duplicated().any()


def outcome_columns(table: pd.DataFrame) -> dict[str, str]:
    """The columns of counts that are named for an outcome, and their meanings."""
    named = {name: words.status(name) for name in _count_columns(table)}
    named |= {name: "missed" for name in named if words.role(name) == "missed"}
    return {
        name: meaning
        for name, meaning in named.items()
        if meaning in ("attended", "missed", "cancelled", "unknown") and words.role(name) != "other"
    }


def wide_columns(
    table: pd.DataFrame, stated: Mapping[str, Sequence[object]], total: str | None
) -> tuple[dict[str, str], str | None]:
    """If each outcome has a column of counts: their meanings, and the column of all together."""
    names = {words.key(name): name for name in _count_columns(table)}
    told = {names.get(words.key(v), ""): why for why, values in stated.items() for v in values}
    meanings = outcome_columns(table) | {name: why for name, why in told.items() if name}
    decided = [name for name in meanings if meanings[name] in ("attended", "missed")]
    if total and not decided:
        raise ValueError("--total-column needs a column of no-shows: name it with --missed COLUMN")
    if not decided or ("" in told and not total):
        return {}, None
    top = {name: _numbers(table[name]).max() for name in decided}
    flags = [name for name in decided if top[name] <= 1]
    asked = bool(told or total)
    if flags and not asked and any(map(privacy.is_about_one, table)):
        return {}, None  # one row for each appointment, perhaps with the patient's history
    if len({meanings[name] for name in decided}) == 2:
        labels = table.drop(columns=list(names.values()))
        tallied = not flags or (flags != decided and not labels.duplicated().any())
        return (meanings, total) if tallied or asked else ({}, None)
    if not total:
        totals = [n for k, n in names.items() if k in _ALL or words.role(n) == "total"]
        totals = [name for name in totals if not flags or _numbers(table[name]).max() < _SERIALS]
        if not flags:
            totals += [n for k, n in names.items() if k in words.TOTALS or words.role(n) == "count"]
        totals = [name for name in totals if name not in meanings]
        coded = flags or attendance.has_nhs_codes(decided[0], set(words.each(table[decided[0]])))
        if not totals or (coded and _row_per_outcome(table, decided[0], totals)):
            return {}, None
        total = totals[0]
    return meanings, total


def stack(
    table: pd.DataFrame, meanings: dict[str, str], total: str | None, notes: list[str]
) -> pd.DataFrame:
    """One row for each cell of counts, under its column's name, with ``outcome`` and ``count``."""
    cells = table[list(meanings)].apply(_numbers)
    for name in table.columns.difference(_count_columns(table)):
        if (subtotals := words.each(table[name][cells.index], _is_total).astype(bool)).mean() < 1:
            cells = cells[~subtotals]
    cells = cells[cells.notna().any(axis=1)]  # not a heading or a footnote
    if left := len(table) - len(cells):
        notes.append(f"Rows of subtotals, or with no counts, are left out: {left:,}.")
    if hidden := sum(words.each(table[n][cells.index], _is_withheld).sum() for n in meanings):
        notes.append(f"Counts that are withheld or unreadable are taken as 0: {hidden:,} cells.")
    cells = cells.fillna(0)
    for name in list(cells):
        parts = [other for other in cells if other != name and meanings[other] == meanings[name]]
        if len(parts) > 1 and cells[name].equals(cells[parts].sum(axis=1)):
            del cells[name], meanings[name]
    notes.append(
        f"Each row is read as counts, from {[*meanings]}; --ignore leaves a column out, and "
        "--count-column none counts each row once."
    )
    if unread := [
        n for n in _count_columns(table) if not words.role(n) and n not in [*cells, total]
    ]:
        notes.append(f"If one of {unread} counts an outcome, name it with --missed or --attended.")
    if total:
        rest = _numbers(table[total])[cells.index] - cells.sum(axis=1)
        if not (rest >= 0).all():
            raise ValueError(
                f"in row {(rest >= 0).idxmin()}, {total!r} is missing, or less than the sum of "
                f"{[*meanings]}; correct it, or leave out a column with --ignore COLUMN"
            )
        lacking = [why for why in ("attended", "missed", "unknown") if why not in meanings.values()]
        cells[name := f"the rest of {total}"] = rest
        meanings[name] = min(lacking, default="unknown")
        notes.append(f"The rest of {total!r} is read as {meanings[name]}.")
    largest = cells.sum(axis=1).idxmax()
    times = (cells.sum() / cells.loc[largest]).dropna()
    if len(cells) > 2 and np.allclose(times, 2, rtol=0.005):
        cells = cells.drop(largest)
        notes.append(f"Row {largest} is the total of the others, and is left out.")
    elif len(cells) > 2 * times.max() and np.allclose(times, round(times.max()), rtol=0.005):
        notes.append(f"Row {largest} may be a total above subtotals: pick a level with --where.")
    long = cells.melt(var_name="outcome", value_name="count", ignore_index=False)
    kept = table.drop(columns=[*meanings, total, *long], errors="ignore")
    return kept.join(long, how="inner").reset_index(drop=True)


def _is_total(cell: str) -> bool:
    return not words.TOTALS.isdisjoint(words.tokens(cell)) or words.key(cell) in words.TOTALS


def _is_withheld(cell: str) -> bool:
    return cell not in ("", "-", "–") and not _WHOLE.fullmatch(cell)


def weight_column(table: pd.DataFrame, column: str, notes: list[str]) -> str | None:
    """The column that says how many appointments each row stands for, if that is plain."""
    numbers = [name for name in _count_columns(table) if name != column]
    likely = [name for name in table if words.role(name) in ("count", "total") and name != column]
    likely = [name for name in likely if name in numbers or words.key(name) == "count"]
    history = any(map(privacy.is_patient, table)) and "total" in map(words.role, likely)
    if len(likely) == 1 and not history:
        name = likely[0]
        notes.append(
            f"Rows are weighted by {name!r}; --count-column none counts each once. If {column!r} "
            f"is a count too, give --total-column {quote(name)}."
        )
        return name
    maybe = likely + [name for name in numbers if words.key(name) in ("total", "freq", "frequency")]
    if numbers and not maybe and _row_per_outcome(words.sample(table), column, numbers):
        maybe = [name for name in numbers if not words.role(name)]
    if maybe:
        notes.append(
            f"Each row counts once; to weight rows by one of {maybe}, give --count-column."
        )
    return None


def weights(table: pd.DataFrame, name: str) -> np.ndarray:
    """How many appointments each row stands for."""
    numbers = _numbers(table[layout.find(table, name)])
    if numbers.isna().any():
        raise ValueError(
            f"count column {name!r} needs whole numbers, 0 or more, like 1200; "
            f"correct row {numbers.isna().idxmax()}, or give another --count-column"
        )
    return numbers.to_numpy(np.int64)
