"""No-show rates, their confidence intervals, and the `Estimate` that holds them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from lrsched.clock import minute_of_day, slot_starts
from lrsched_tools.logs.pattern import Consultations, Hours, SameDay

#: An hour's pooled rate counts this many extra appointments, missed at the overall rate.
POOLING = 50
_Z = NormalDist().inv_cdf(0.975)


def wilson(missed: Any, total: Any) -> tuple[Any, Any]:
    """Wilson's 95% interval for a proportion. Unlike p ± 2 s.e., it holds for small counts."""
    centre = missed + _Z**2 / 2
    spread = _Z * (missed * (total - missed) / total + _Z**2 / 4) ** 0.5
    low, high = (centre - spread) / (total + _Z**2), (centre + spread) / (total + _Z**2)
    # Rounding must not leave a rate of exactly 0 or 1 outside its own interval.
    return np.where(missed > 0, low, 0.0), 1 - np.where(missed < total, 1 - high, 0.0)


def rates_by(labels: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
    """Add up ``appointments`` and ``no_shows`` by label, with each rate and its interval."""
    table = rows[["appointments", "no_shows"]].groupby(labels, observed=True).sum()
    table = table[table["appointments"] > 0]
    low, high = wilson(table["no_shows"], table["appointments"])
    return table.assign(no_show=table["no_shows"] / table["appointments"], low=low, high=high)


def breakdown(rows: pd.DataFrame, name: str, notes: list[str]) -> pd.DataFrame | None:
    """The rates by one column of ``rows``, with a note of those that it leaves empty."""
    if rows["minute" if name == "hour" else "lead"].isna().all():
        return None
    if left := rows["appointments"][rows[name].isna()].sum():
        why = "no time of day" if name == "hour" else "a date missing, or booked after their date"
        notes.append(f"In the overall rate but not the rates by {name}: {left:,} with {why}.")
    table = rates_by(rows[name], rows)
    return table.set_axis(pd.Index(table.index.tolist(), name=name)) if len(table) else None


def pool(hours: pd.DataFrame | None, overall: float) -> pd.DataFrame | None:
    """Add each hour's rate, pulled towards the overall one."""
    if hours is None:
        return None
    pooled = (hours["no_shows"] + POOLING * overall) / (hours["appointments"] + POOLING)
    return hours.assign(pooled=pooled)


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """What a log says about no-shows. It holds counts and rates, and no row of the log.

    Each table has the columns ``appointments``, ``no_shows``, ``no_show``, ``low`` and ``high``.

    Attributes
    ----------
    appointments, no_shows
        Appointments attended or missed, and those missed.
    no_show, interval
        Their ratio σ, and its 95% confidence interval.
    excluded
        The number of appointments left out, by reason.
    column, missed_values, attended_values
        The attendance column, and how its values were read.
    other_columns
        The columns used for the "date", "time", "booked" date and "count", and for lengths
        ("duration", or "began" and "ended"), where there are any.
    by_booking
        Rates for "same day" and "advance" bookings, or None without both dates.
    by_hour
        Rates by hour of the day, or None without times. ``pooled`` is the rate to plan with.
    by
        A table for each column asked for.
    notes
        Whatever was guessed, doubtful or left undone, with the remedy.
    where
        The values that rows were picked by, for each column.
    period, days
        The first and last date, and the number of dates with an appointment. These and the rest
        are None where the log cannot say, and describe all bookings, even with ``advance_only``.
    hours, consultations, same_day
        The usual `Hours`, the lengths of `Consultations`, and the `SameDay` demand.
    by_lead
        Rates by how long ahead the booking was made.
    mixed
        The number of doctors, sites and the like that are still mixed together, by column.
    excluded_values
        The values that are read as neither attended nor missed, by reason.

    Examples
    --------
    >>> from lrsched_tools.logs import estimate
    >>> found = estimate(pd.DataFrame({"show_up": [1, 1, 1, 0]}))
    >>> found.no_show, found.missed_values
    (0.25, ('0',))
    """

    appointments: int
    no_shows: int
    no_show: float
    interval: tuple[float, float]
    excluded: dict[str, int]
    column: str
    missed_values: tuple[str, ...]
    attended_values: tuple[str, ...]
    other_columns: dict[str, str]
    by_booking: pd.DataFrame | None
    by_hour: pd.DataFrame | None
    by: dict[str, pd.DataFrame]
    notes: tuple[str, ...]
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    period: tuple[str, str] | None = None
    days: int | None = None
    hours: Hours | None = None
    consultations: Consultations | None = None
    same_day: SameDay | None = None
    by_lead: pd.DataFrame | None = None
    mixed: dict[str, int] = field(default_factory=dict)
    excluded_values: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def per_slot(self, slots: int, start: str, slot_minutes: int) -> tuple[float, ...]:
        """One no-show rate per slot, for `Clinic`: the pooled rate of the hour it starts in.

        An hour that the log does not cover gets the overall rate.

        Examples
        --------
        >>> from lrsched_tools.logs import estimate
        >>> log = pd.DataFrame({"time": ["08:40", "09:10"] * 50, "no_show": [1, 0] * 50})
        >>> estimate(log).per_slot(4, "08:30", 30)
        (0.75, 0.25, 0.25, 0.5)
        """
        return self._rates(slot_starts(slots, start, slot_minutes))

    def rates_at(self, times: Iterable[str]) -> tuple[float, ...]:
        """The same for slots that start at the given times, such as "08:30"."""
        return self._rates(map(minute_of_day, times))

    def _rates(self, minutes: Iterable[int]) -> tuple[float, ...]:
        pooled = {} if self.by_hour is None else self.by_hour["pooled"]
        return tuple(float(pooled.get(minute // 60 % 24, self.no_show)) for minute in minutes)

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain data for JSON. A table becomes ``{label: {column: value}}``."""
        return _plain(asdict(self))

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *(f"Note: {note}" for note in self.notes)])

    def summary(self) -> str:
        """The figures as text for a terminal, without the notes."""
        low, high = self.interval
        neither = [f"{_quoted(values)} ({why})" for why, values in self.excluded_values.items()]
        others = [f"{name!r} ({use})" for use, name in self.other_columns.items()]
        facts = {
            "Appointments": f"{self.appointments:,} attended or missed",
            "No-shows": f"{self.no_shows:,}",
            "No-show rate": f"{self.no_show:.1%} (95% confidence interval {low:.1%} to {high:.1%})",
            "Excluded": ", ".join(f"{n:,} {why}" for why, n in self.excluded.items()) or "none",
            "Column used": repr(self.column),
            "Read as missed": _quoted(self.missed_values),
            "Read as attended": _quoted(self.attended_values),
            "Read as neither": "; ".join(neither) or "none",
            "Also used": ", ".join(others) or "none",
            "Only rows where": ", ".join(f"{n} is {' or '.join(v)}" for n, v in self.where.items()),
            "Dates": self.period and " to ".join(self.period),
            "Usual hours": self.hours,
            "Consultations": self.consultations,
            "Same-day demand": self.same_day,
            "Mixed together": ", ".join(f"{name!r} ({n})" for name, n in self.mixed.items()),
        }
        parts = ["\n".join(f"{label:<18}{fact}" for label, fact in facts.items() if fact)]
        tables = (self.by_booking, self.by_lead, self.by_hour, *self.by.values())
        for table in (readable(rates) for rates in tables if rates is not None):
            parts.append(table.rename_axis(index=None, columns=table.index.name).to_string())
        return "\n\n".join(parts)


def _quoted(values: Iterable[str]) -> str:
    return ", ".join(map(repr, values)) or "none"


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return value.to_dict("index")
    return {k: _plain(v) for k, v in value.items()} if isinstance(value, dict) else value


def readable(rates: pd.DataFrame) -> pd.DataFrame:
    """One of an estimate's tables, with plain headings and percentages.

    Parameters
    ----------
    rates
        A table such as ``by_hour`` or ``by_lead``.

    Returns
    -------
    DataFrame
        The same rows, as text.

    Examples
    --------
    >>> from lrsched_tools.logs import estimate
    >>> log = pd.DataFrame({"time": ["09:10"] * 4, "no_show": [1, 0, 0, 0]})
    >>> readable(estimate(log).by_hour).loc["09:00", "rate"]
    '25.0%'
    """
    percent = rates.drop(columns=["appointments", "no_shows"]).map("{:.1%}".format)
    shown = rates[["appointments", "no_shows"]].map("{:,}".format)
    shown = shown.rename(columns={"no_shows": "missed"}).assign(rate=percent["no_show"])
    shown["95% interval"] = percent["low"] + " to " + percent["high"]
    if "pooled" in rates:
        return shown.assign(pooled=percent["pooled"]).rename("{:02}:00".format)
    return shown
