"""From a sheet's cells to a table: find the header, and drop the rows that are not data."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from lrsched_tools.logs import privacy, words

TOP_ROWS = 60  # the header is among these
_TOTALS = [word.strip() for word in words.VOCABULARY["words"]["totals"].split(",")]
_FATES = {"attended", "missed", "cancelled", "future"}
_NUMBER = re.compile(r"[\d,. ]+$|\d+[-/.:]\d")  # or a date, or a time


def too_many_cells(row: int) -> ValueError:
    """The refusal for a row that has slipped sideways."""
    return ValueError(
        f"row {row} has more cells than the header; put quotes around text that holds the separator"
    )


def below_header(cells: pd.DataFrame) -> pd.DataFrame:
    """Name the columns by the header, of one line or two, and drop what is above it."""
    top = [[words.text(cell) for cell in row] for row in cells.head(TOP_ROWS).to_numpy()]
    at = _header_row(top)
    names = top[at]
    if _is_second_line(top[at + 1 : at + 4]):
        names, at = _join(names, top[at + 1]), at + 1
    elif at and _is_first_line(top[at - 1], names):
        names = _join(top[at - 1], names)
    table = cells.iloc[at + 1 :]
    last = max(i for i, name in enumerate(names) if name)
    for beyond in table.columns[last + 1 :]:
        used = table.index[words.each(table[beyond]) != ""]
        if 0 < len(used) < len(table) / 2:
            raise too_many_cells(used[0] + 1)
    return table.set_axis(names, axis="columns").set_axis(table.index + 1).pipe(name_columns)


def _header_row(top: list[list[str]]) -> int:
    """Of the well-filled rows, the first with the most column names and the fewest numbers."""
    filled = [sum(map(bool, row)) for row in top]
    if not any(filled):
        raise ValueError("the log is empty; export the log again as CSV or xlsx")
    usual = Counter(filter(None, reversed(filled))).most_common(1)[0][0]
    columns = list(zip(*top, strict=True))

    def below(i: int, column: tuple[str, ...]) -> str:
        return next(filter(None, column[i + 1 :]), "")

    def likeness(i: int) -> int:
        score = 0
        for cell, column in zip(top[i], columns, strict=True):
            # "No show" is a name above a yes, a no or a count; anywhere else it may be a value.
            heads = words.key(below(i, column)) in words.FLAGS or _NUMBER.match(below(i, column))
            is_value = column.count(cell) > 1 or words.is_plain(cell)
            named = privacy.is_name(cell) and words.key(cell) not in words.FLAGS
            if _NUMBER.match(cell):
                score -= 1
            elif named and ((heads and column.count(cell) == 1) or not is_value):
                score += 1
        return score

    for i, (row, under) in enumerate(pairwise(top)):  # two lines may fill a header together
        if filled[i] > 1 and not any(map(min, row, under)) and _is_second_line(top[i + 1 : i + 4]):
            filled[i] += filled[i + 1]
    at = max((i for i, count in enumerate(filled) if count > usual / 2), key=likeness)
    statuses = any(
        words.is_plain(c[at]) and {words.status(c[at]), words.status(below(at, c))} <= _FATES
        for c in columns
    )
    if likeness(at) < 0 or (statuses and not privacy.is_header(top[at])):
        raise ValueError("the log has no header; add a first row that names the columns")
    return at


def _is_second_line(rows: list[list[str]]) -> bool:
    """Whether the first of these rows has words where the others have numbers."""
    if len(rows) < 2 or any(map(_NUMBER.match, rows[0])):
        return False
    named = [rest for name, *rest in zip(*rows, strict=True) if name]
    return sum(any(map(_NUMBER.match, rest)) for rest in named) > 1


def _is_first_line(above: list[str], names: list[str]) -> bool:
    """Whether the header needs the row above it, which might only be a title."""
    named = [name for name in names if name]
    if any(map(_NUMBER.match, above)) or not any(above[1:]):
        return False
    gaps = any(upper and not lower for upper, lower in zip(above, names, strict=True))
    return gaps or len(set(named)) < len(named) or sum(map(bool, above)) >= len(named) > 2


def _join(first: list[str], second: list[str]) -> list[str]:
    names, span = [], ""
    for upper, lower in zip(first, second, strict=True):
        span = (upper or span) if lower else ""  # a merged cell's text is in its first column
        names.append(f"{span} {lower}".strip() or upper)
    return names


def name_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Give every column a tidy name of its own."""
    names: list[str] = []
    for position, label in enumerate(table.columns, start=1):
        name = words.text(" ".join(map(str, label)) if isinstance(label, tuple) else label)
        names.append(name if name and name not in names else f"{name or 'column'} {position}")
    return table.set_axis(names, axis="columns")


def data_rows(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table without empty rows, rows of totals, or its header repeated."""
    empty, totals, headers = table.index, [], []
    for name in table:  # a row's first text tells
        column = table[name].loc[empty]
        column = np.where(column.isna(), "", column.to_numpy(object))
        cells = pd.Series([str(cell).strip(" :\t\xa0").lower() for cell in column], empty, object)
        totals += list(empty[cells.isin(_TOTALS)])
        headers += [i for i in empty[cells == name.lower()] if _repeats_header(table.loc[i])]
        empty = empty[cells == ""]
    if totals:
        notes.append(f"Rows of totals are left out: {len(totals):,}.")
    dropped = [*empty, *totals, *headers]
    table = table.drop(dropped) if dropped else table
    if table.empty:
        raise ValueError("the log has no rows below its header; export it again with appointments")
    return table


def _repeats_header(row: pd.Series) -> bool:
    return len(row) > 1 and all(name.startswith(words.text(cell)) for name, cell in row.items())


def find(table: pd.DataFrame, name: object) -> str:
    """The column that the user means, whatever its letter case and spacing."""
    if name in table:
        return str(name)
    matches = [column for column in table if words.key(column) == words.key(name)]
    if len(matches) != 1:
        raise ValueError(f"no column is named {name!r} (columns: {privacy.list_columns(table)})")
    return matches[0]
