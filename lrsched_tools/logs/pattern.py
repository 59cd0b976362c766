"""The clinic behind a log: its hours, its consultations and its same-day demand."""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from lrsched.clock import clock_time
from lrsched_tools.logs import privacy, timing, words


@dataclass(frozen=True)
class Hours:
    """The usual day. Each stretch between ``breaks`` is a whole number of slots.

    If the times fit no one length, ``slot_minutes`` is None and the rest are to the half hour.
    ``per_slot`` is the mean number of appointments in one slot of one day.
    """

    opens: str
    closes: str
    slot_minutes: int | None
    breaks: tuple[tuple[str, str], ...]
    per_slot: float | None

    def __str__(self) -> str:
        slots = f", {self.slot_minutes}-minute slots" if self.slot_minutes else ""
        breaks = "".join(f", break {start}-{end}" for start, end in self.breaks)
        return f"{self.opens} to {self.closes}{slots}{breaks}"


@dataclass(frozen=True)
class Consultations:
    """Lengths of consultations. Unless ``measured``, they are round numbers: the lengths booked."""

    count: int
    mean_minutes: float
    sd_minutes: float
    measured: bool

    @property
    def cv(self) -> float:
        """The standard deviation as a share of the mean."""
        return self.sd_minutes / self.mean_minutes

    def __str__(self) -> str:
        spread = f"standard deviation {self.sd_minutes:.1f}" if self.measured else "as booked"
        return f"{self.mean_minutes:.1f} minutes on average, {spread}"


@dataclass(frozen=True)
class SameDay:
    """Patients who booked on the day and came: the mean for a day, and for each hour of it."""

    per_day: float
    by_hour: dict[int, float]

    def __str__(self) -> str:
        return f"{self.per_day:,.1f} patients a day book and come"


def _usual(counts: pd.Series) -> pd.Series:
    """The times that are not strays: those a fifth as busy as a typical appointment's, or more."""
    ordered = counts.sort_values()
    return counts[counts >= ordered[ordered.cumsum() >= ordered.sum() / 2].iloc[0] / 5]


def hours(rows: pd.DataFrame, notes: list[str]) -> Hours | None:
    """Opening hours, breaks and slot length, from the times at which appointments start."""
    if "minute" not in rows or rows["minute"].nunique() < 2:
        return None
    every = rows["appointments"].groupby(rows["minute"] // 1).sum().rename(int)
    if every.index.min() < 6 * 60 and every.index.max() < 13 * 60:
        notes.append("Times are read on the 24-hour clock: if 1:30 is after noon, write 13:30.")
        return None
    counts = _usual(every)
    gaps = pd.Series(counts.index).diff().dropna()
    slot = int(gaps.mode().iloc[0]) if len(gaps) else 0
    regular = 5 <= slot <= 120 and (gaps < slot).mean() <= 0.1 and (gaps == slot).mean() >= 0.5
    if not regular:
        if len(counts) < 4:  # a time for each session, perhaps
            return None
        slot, counts = 30, _usual(every.groupby(every.index // 30 * 30).sum())
    starts = [counts.index[0]]
    for minute in counts.index:
        if minute >= starts[-1] + slot:
            starts.append(minute)
    # In a thin log, a slot may be empty by chance.
    breaks = [
        (start + slot, end)
        for start, end in pairwise(starts)
        if (end - start) % slot or counts.median() * ((end - start) / slot - 1) >= 4
    ]
    opens, closes = starts[0], starts[-1] + slot
    shut = [(0, opens), *breaks, (closes, 24 * 60)]
    outside = sum(every.loc[start : end - 1].sum() for start, end in shut)
    if outside:
        notes.append(f"The hours leave out appointments at unusual times: {outside:,}.")
    slots = (closes - opens - sum(end - start for start, end in breaks)) / slot
    days = rows["label"].nunique() if "label" in rows else 0
    return Hours(
        opens=clock_time(opens),
        closes=clock_time(closes),
        slot_minutes=slot if regular else None,
        breaks=tuple((clock_time(start), clock_time(end)) for start, end in breaks),
        per_slot=float((every.sum() - outside) / days / slots) if days and regular else None,
    )


def consultations(came: pd.DataFrame, notes: list[str]) -> Consultations | None:
    """The mean and spread of the lengths of attended appointments."""
    if "length" not in came:
        return None
    given = came["length"][came["length"].notna() & (came["length"] != 0)]
    # A visit that nobody closed until the evening would swamp the spread.
    minutes = given[(given > 0) & (given <= 8 * given[given > 0].median())]
    if len(minutes) < privacy.SMALLEST_GROUP:
        return None
    if odd := len(given) - len(minutes):
        notes.append(f"Lengths below 0 or over eight times the median are left out: {odd:,}.")
    mean, sd = float(minutes.mean()), float(minutes.std())
    return Consultations(len(minutes), mean, sd, measured=not timing.is_round(minutes))


def same_day(came: pd.DataFrame, days: int | None) -> SameDay | None:
    """The demand that a template, filled in ahead, does not hold."""
    if "lead" not in came or not days:
        return None
    daily = came["appointments"][came["lead"] == 0] / days
    by_hour = daily.groupby(came["hour"]).sum() if "hour" in came else {}
    return SameDay(float(daily.sum()), {int(hour): float(n) for hour, n in by_hour.items()})


def mixed(table: pd.DataFrame, rows: pd.DataFrame) -> dict[str, int]:
    """The columns that still hold several doctors or sites, and "weekday" if their hours differ."""
    groups = (name for name in table if words.role(name) == "group")
    found = {n: len(set(words.each(table[n].loc[rows.index], words.key)) - {""}) for n in groups}
    if "day" in rows and "minute" in rows:
        days = rows["minute"].groupby(rows["day"].dt.day_of_week)
        ends = pd.DataFrame({share: days.quantile(share) for share in (0.05, 0.95)})
        ends = ends[days.count() >= 30]
        found["weekday"] = len(ends) if (ends.max() - ends.min() > 90).any() else 0
    return {name: count for name, count in found.items() if count > 1}
