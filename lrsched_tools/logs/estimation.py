"""`estimate`: count a log's attended and missed appointments, overall and in groups."""

import os
import re
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from lrsched_tools.logs import (
    attendance,
    counts,
    evidence,
    files,
    layout,
    pattern,
    privacy,
    selection,
    timing,
    words,
)
from lrsched_tools.logs.attendance import COUNTED
from lrsched_tools.logs.rates import Estimate, breakdown, pool, rates_by, wilson

Values = str | int | Iterable[str | int] | None
_ORDER = ["attended", "missed", "cancelled"]
# Each band's last day.
_LEADS = {"same day": 0, "1-7 days": 7, "8-14 days": 14, "15-28 days": 28, "29+ days": np.inf}


def estimate(
    log: str | os.PathLike[str] | pd.DataFrame,
    *,
    column: str | None = None,
    missed: Values = None,
    attended: Values = None,
    exclude: Values = None,
    by: Values = None,
    advance_only: bool = False,
    count_column: str | None = None,
    date_column: str | None = None,
    time_column: str | None = None,
    booked_column: str | None = None,
    day_first: bool | None = None,
    as_of: str | date | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    where: Mapping[str, object] | Values = None,
    ignore: Values = None,
    total_column: str | None = None,
    id_column: str | None = None,
    duration_column: str | None = None,
    time_zone: str | None = None,
) -> Estimate:
    """Estimate the no-show rate σ from a log of past appointments.

    Each option is also a flag of ``lrsched estimate``, and messages name it as one.

    Parameters
    ----------
    log
        A CSV, TSV or xlsx file, perhaps zipped or gzipped, or a DataFrame.
    column
        The column that says who came. By default, the one that says it best.
    missed, attended, exclude
        Values of that column, one or a list, where they are not the usual words.
        ``"blank"`` stands for an empty cell. Where each outcome has a column of counts, the
        names of those columns.
    by
        Columns to give rates by. ``"weekday"`` comes from the appointment's date.
    advance_only
        Count only appointments booked at least a day ahead.
    count_column
        How many appointments each row stands for. ``"none"`` counts each row once.
    date_column, time_column, booked_column
        The appointment's date, its time of day, and the date on which it was booked.
    day_first
        Whether 01/02/2024 is in February. By default the log's other dates must settle it.
    as_of
        The date of the export, by default today. A yes or no dated later is excluded as future.
    sheet, encoding
        A workbook's sheet, or a text file's encoding.
    where
        Use only some rows: ``"doctor=Ito"``, a list of such, or a dict. ``"weekday=Tuesday"``
        works from the dates. Two values for one column mean either.
    ignore
        Columns to leave unread.
    total_column
        All the appointments of a row, beside a column that counts those missed.
    id_column
        Rows with the same value here are one appointment.
    duration_column
        The length of each consultation, in minutes.
    time_zone
        The clinic's zone, such as ``"Europe/London"``, if the log's times are in UTC.

    Raises
    ------
    ValueError
        If the log cannot be read, or its attendance column is missing or ambiguous.

    Examples
    --------
    >>> log = pd.DataFrame({"Status": ["Attended", "DNA", "Attended", "Cancelled", "Arrived"]})
    >>> found = estimate(log)
    >>> found.appointments, found.no_shows, found.no_show, found.excluded
    (4, 1, 0.25, {'cancelled': 1})
    """
    notes: list[str] = []
    table = _table(log, sheet, encoding, _many(ignore), notes)
    stated = {"missed": _many(missed), "attended": _many(attended), "on request": _many(exclude)}
    told = attendance.by_key(stated)
    wide: dict[str, str] = {}
    total = layout.find(table, total_column) if total_column else None
    if total or not (column or count_column or 3 in attendance.ranks(table).values()):
        wide, total = counts.wide_columns(table, stated, total)
    if wide:
        table = counts.stack(table, wide, total, notes)
        told = {words.key(name): meaning for name, meaning in wide.items()}
        column, count_column = "outcome", "count"

    def find(name: str | None) -> str | None:
        return layout.find(table, name) if name else None

    given = {"date": date_column, "time": time_column, "booked": booked_column}
    named = {use: layout.find(table, name) for use, name in given.items() if name}
    used = timing.find_columns(table, named, notes)
    rows = timing.read_times(table, used, named, day_first, time_zone, notes)
    ahead = (rows["earliest"] > _today(as_of)).to_numpy()
    main, rows["outcome"] = evidence.read_outcomes(table, find(column), told, ahead, notes)
    count_column = count_column or counts.weight_column(table, main.name, notes)
    rows["appointments"] = 1
    if count_column and count_column != "none":
        used["count"] = layout.find(table, count_column)
        rows["appointments"] = counts.weights(table, used["count"])
    elif (lengths := timing.read_lengths(table, find(duration_column), used, notes)) is not None:
        rows["length"] = lengths

    wanted = selection.conditions(where if isinstance(where, Mapping) else _many(where))
    for name, values in wanted.items():
        rows = selection.pick(table, rows, name, values)
    if "count" not in used:
        # A "no" under "no-show" may only be the default in an earlier export.
        order = ["missed", "cancelled", "attended"] if main.role == "missed" else _ORDER
        rows = selection.once_each(table, rows, find(id_column), order, notes)
    rows = _with_bands(rows)
    booked = rows[rows["outcome"].isin(COUNTED) & (rows["appointments"] > 0)]
    _check_enough(booked, rows, main.name, bool(wanted), notes)
    counted = _in_advance(booked, rows) if advance_only else booked

    appointments, no_shows = (int(counted[name].sum()) for name in ("appointments", "no_shows"))
    names = [str(name) for name in _many(by) if name != "hour" or "hour" not in rows]
    groups = [selection.labels(table, name, counted, "--by") for name in names]
    came, days = booked[booked["outcome"] == "attended"], booked.get("day", pd.Series()).dropna()
    shown = {why: main.values[main.says == why] for why in COUNTED}
    return Estimate(
        appointments=appointments,
        no_shows=no_shows,
        no_show=no_shows / appointments,
        interval=wilson(no_shows, appointments),
        excluded=_excluded(rows),
        column=next((name for name in wide if wide[name] == "missed"), main.name),
        missed_values=attendance.spellings(main.name, shown["missed"], told) + main.filed,
        attended_values=attendance.spellings(main.name, shown["attended"], told),
        other_columns={use: name for use, name in used.items() if not wide or use != "count"},
        by_booking=breakdown(counted, "booking", notes),
        by_hour=pool(breakdown(counted, "hour", notes), no_shows / appointments),
        by={str(labels.name): _by_group(labels, counted) for labels in groups},
        where=wanted,
        period=(f"{days.min():%Y-%m-%d}", f"{days.max():%Y-%m-%d}") if len(days) else None,
        days=days.nunique() or None,
        hours=pattern.hours(booked, notes),
        consultations=pattern.consultations(came, notes),
        by_lead=breakdown(booked, "lead time", []),
        same_day=pattern.same_day(came, days.nunique()),
        mixed=pattern.mixed(table, booked),
        notes=tuple(notes),
    )


def as_parameters(message: object) -> str:
    """One of `estimate`'s messages, naming a chapter's parameters in place of flags.

    Examples
    --------
    >>> as_parameters("give --count-column NAME, and --day-first or --month-first")
    'give -p count_column NAME, and -p day_first True or -p day_first False'
    """
    switches = {"day-first": "day_first True", "month-first": "day_first False"}
    return re.sub(
        r"(?<!\S)--([a-z-]+)",
        lambda flag: "-p " + switches.get(flag[1], flag[1].replace("-", "_")),
        str(message),
    )


def _many(values: Values) -> list[str | int]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(values)
    return [] if values is None else [values]


def _today(as_of: str | date | None) -> pd.Timestamp:
    try:
        return pd.Timestamp(date.fromisoformat(str(as_of or date.today())[:10]))
    except ValueError:
        raise ValueError(f"--as-of must be a date like 2024-03-31, not {as_of!r}") from None


def _table(
    log: object, sheet: str | None, encoding: str | None, ignore: list[str | int], notes: list[str]
) -> pd.DataFrame:
    if isinstance(log, pd.DataFrame):
        table = layout.name_columns(log).set_axis(range(1, len(log) + 1))
    elif isinstance(log, str | os.PathLike):
        cells = files.read_cells(Path(log).expanduser(), sheet or None, encoding or None, notes)
        table = layout.below_header(cells)
    else:
        raise TypeError(f"log must be a path or a DataFrame, not {type(log).__name__}")
    table = layout.data_rows(table, notes)
    return table.drop(columns=[layout.find(table, name) for name in ignore if name != ""])


def _with_bands(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(no_shows=rows["appointments"] * (rows["outcome"] == "missed"))
    if "minute" in rows:
        rows["hour"] = (rows["minute"] // 60).astype("Int64")
    if "lead" in rows:
        rows["booking"] = pd.cut(rows["lead"], [-1, 0, np.inf], labels=["same day", "advance"])
        rows["lead time"] = pd.cut(rows["lead"], [-1, *_LEADS.values()], labels=list(_LEADS))
    return rows


def _excluded(rows: pd.DataFrame) -> dict[str, int]:
    totals = rows.groupby("outcome")["appointments"].sum()
    return {why: int(n) for why, n in totals.items() if n and why not in COUNTED}


def _check_enough(
    booked: pd.DataFrame, rows: pd.DataFrame, column: str, picked: bool, notes: list[str]
) -> None:
    """Refuse if nothing is left to count, and say if the rate is in doubt."""
    total, missed = booked["appointments"].sum(), booked["no_shows"].sum()
    if picked and total < privacy.SMALLEST_GROUP:
        raise ValueError("--where leaves fewer than three attended or missed; pick a wider group")
    if not total:
        raise ValueError(
            f"no appointment in column {column!r} was attended or missed (excluded: "
            f"{_excluded(rows)}); export past appointments, or name another column with --column"
        )
    if missed > total / 2:
        notes.append("Most appointments were read as missed: check the values, or give --missed.")
    if not missed:
        notes.append("No appointment was read as missed: the export may leave them out.")
    overdue = (rows["outcome"] == "future") & ~(rows["earliest"] >= booked["earliest"].max())
    unread = rows["outcome"].isin(["blank", "unknown"]) | overdue
    if (doubt := rows["appointments"][unread].sum()) > evidence.MATERIAL * total:
        notes.append(
            f"The outcome is blank, unknown or still open for {doubt:,} of the appointments. With "
            f"them, the rate could be from {missed / (total + doubt):.1%} to "
            f"{(missed + doubt) / (total + doubt):.1%}; --attended and --missed settle that."
        )


def _in_advance(booked: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The advance bookings. The others are marked as excluded in ``rows``."""
    if "booking" not in rows:
        raise ValueError(
            "--advance-only needs both dates: name them with --date-column and "
            "--booked-column, and if need be add --day-first or --month-first"
        )
    advance = booked["booking"] == "advance"
    if not advance.any():
        raise ValueError("no appointment was booked in advance; leave out --advance-only")
    rows.loc[booked.index[~advance], "outcome"] = "not booked in advance"
    return booked[advance]


def _by_group(labels: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(labels.dtype, pd.CategoricalDtype):  # weekdays single out nobody
        labels = privacy.safe_groups(str(labels.name), labels, rows["appointments"])
    return rates_by(labels, rows[["appointments", "no_shows"]])
