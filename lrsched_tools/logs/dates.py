"""When: reading dates and times of day, however they are written.

A million timestamps hold few different days, so each is cut in two and the days are read once.
"""

import re
from datetime import date, datetime, timedelta
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from dateutil import parser

from lrsched_tools.logs import words

_CLOCK = re.compile(
    r"(?<![\d/.-])(\d{1,2})(?:[:h时](\d\d)(?::(\d\d)[\d.]*)?|\.(\d\d)(?=\s*[ap]\.?m|\s*Uhr|$)"
    r"|(?=\s*[ap]\.?m|h$))\s*(?:([ap])\.? ?m\b)?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(?<![\d/.-])(\d{1,2})[/.-] ?(\d{1,2})[/.-] ?(\d{4}|\d\d)(?!\d)")
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?|0[.,]\d{3,}|0[.,]7?5")  # a spreadsheet's days
_LENGTH = re.compile(r"(?:0 days )?(\d+):(\d\d)(?::(\d\d)[\d.]*)?|(?:PT)?(\d+[.,]?\d*) ?(\w*)\.?")
_FRIDAY, _SUNDAY = 4, 6
_MONTHS = {w: m for m, names in words.VOCABULARY["months"].items() for w in words.keys(names)}
#: What a date can do without: its weekday, and the signs and words that link its parts.
_SPARE = r"^[^\W\d]+\W+(?=\d+\W+[^\W\d])|[年月日à@|·•(),]|\s[-–]\s*$|\b(de|at|um)\b"


def halves(column: pd.Series, dated: bool = True) -> pd.DataFrame:
    """Each cell's ``day``, still as text, and its ``minute`` of the day (NaN if it has none).

    A bare number counts only if the column is known to be ``dated``, or it has a long fraction.
    """
    codes, values = pd.factorize(column, use_na_sentinel=False)
    dated |= any(re.fullmatch(r"4\d{4}[.,]\d{3,}", str(value)) for value in values[:50])
    name = words.key(column.name) if dated else ""
    clock = cache(lambda time: _cut(time, name)[1])

    def cut(value: object) -> tuple[str, float]:
        if isinstance(value, str) and value[13:14] == ":" and value[10] in "T " and value[9] < "A":
            return value[:10], clock(value[11:])  # the usual form, read quickly
        return _cut(value, name)

    found = pd.DataFrame(map(cut, values.tolist()), columns=["day", "minute"])
    return found.astype({"day": "category", "minute": float}).take(codes).set_axis(column.index)


def _cut(value: object, name: str) -> tuple[str, float]:
    if isinstance(value, datetime) and value is not pd.NaT:
        return str(value.date()), 60 * value.hour + value.minute + value.second / 60
    plain = isinstance(value, str) and value.isascii()  # and so needs little tidying
    cell = str(value).strip().removesuffix(".0") if plain else words.text(value)
    if name and _SERIAL.fullmatch(cell):
        days, minutes = divmod(round(float(cell.replace(",", ".")) * 1440), 1440)
        return str(date(1899, 12, 30) + timedelta(days)) if days else "", minutes
    if (clock := _CLOCK.search(cell)) and (name or not clock[4] or clock.start()):
        hour, day = int(clock[1]), cell[: clock.start()]
        if clock[5] or "午" in day:
            afternoon = clock[5] in ("p", "P") or "下午" in day or "中午" in day
            hour = hour % 12 + (12 if afternoon else 0)
        minute = 60 * hour + int(clock[2] or clock[4] or 0) + int(clock[3] or 0) / 60
        return day.rstrip("T ,:上中下午") or cell[clock.end() :], minute if hour < 24 else np.nan
    if name and cell.isdecimal():
        if len(cell) <= 2 and re.search("hour|hora|heure", name) and int(cell) < 24:
            return "", 60 * int(cell)
        if len(cell) in (10, 13) and cell[0] == "1":  # seconds or milliseconds since 1970
            return _cut(datetime(1970, 1, 1) + timedelta(seconds=int(cell[:10])), name)
        if parts := re.fullmatch(r"(\d{8})?([01]?\d|2[0-3])([0-5]\d)(?(1)(?:\d\d)?)", cell):
            return parts[1] or "", 60 * int(parts[2]) + int(parts[3])
    return cell, np.nan


@lru_cache(4096)
def _date(day: str, day_first: bool) -> date | None:
    try:
        if parts := _YEAR_LAST.search(day):
            first, second, year = map(int, parts.groups())
            month, number = (second, first) if day_first else (first, second)
            return date(year if year > 99 else 2000 + year, month, number)
        if not re.search(r"\d\D+\d|^(19|20)\d{6}$", day):
            return None
        day = re.sub(r"[^\W\d]+", _in_english, re.sub(_SPARE, " ", day))
        # The parser fills what is missing from its default: a whole date needs nothing from it.
        defaults = datetime(2004, 1, 1), datetime(2012, 3, 3)
        one, other = (parser.parse(day, default=default, ignoretz=True) for default in defaults)
        return one.date() if one == other and 1900 < one.year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _in_english(word: re.Match[str]) -> str:
    return _MONTHS.get(next(filter(words.key(word[0]).startswith, _MONTHS), ""), word[0])


def to_dates(days: pd.Series, day_first: bool) -> pd.Series:
    """The ``day`` of `halves` as dates, with NaT for what is not one."""
    dates = np.array([_date(day, day_first) for day in days.cat.categories], "datetime64[D]")
    return pd.Series(dates[days.cat.codes], days.index)


def possible_orders(columns: list[pd.Series]) -> tuple[tuple[bool, ...], str]:
    """The values of ``day_first`` that the log allows: one, or both and the reason why."""
    found = [m for days in columns for day in days.cat.categories if (m := _YEAR_LAST.search(day))]
    day_first = any(int(m[1]) > 12 >= int(m[2]) for m in found)
    month_first = any(int(m[2]) > 12 >= int(m[1]) for m in found)
    doubtful = [m[0] for m in found if int(m[1]) != int(m[2]) and max(int(m[1]), int(m[2])) <= 12]
    if day_first != month_first or not (doubtful or day_first):
        return (not month_first,), ""
    cause = "mix both orders" if day_first else f"could be day or month first, as in {doubtful[0]}"
    return (True, False), cause


def offsets(column: pd.Series) -> set[str]:
    """The time zones that a column's cells state. UTC is "Z"."""
    zone = re.compile(r":\d\d(?:\.\d+)? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$|^1\d{9}(?:\d{3})?$")
    dated = (cell for cell in words.each(column.head(200)) if len(cell) > 9 and cell[2] != ":")
    found = {match[1] or "Z" for cell in dated if (match := zone.search(cell))}
    if "utc" in words.tokens(str(column.name)):
        found.add("Z")
    return {offset if re.search("[1-9]", offset) else "Z" for offset in found}


def from_utc(day: pd.Series, minute: pd.Series, zone: str) -> tuple[pd.Series, pd.Series]:
    """Dates and minutes in UTC, as the clinic's own clock shows them."""
    utc = (day + pd.to_timedelta(minute, "min")).dt.tz_localize("UTC")
    try:
        local = utc.dt.tz_convert(zone).dt.tz_localize(None)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"unknown --time-zone {zone!r}; give one like Europe/London") from None
    midnight = local.dt.normalize()
    return midnight.fillna(day), (local - midnight).dt.total_seconds() / 60


def is_midnight(day: pd.Series, minute: pd.Series, utc: bool) -> bool:
    """Whether a column's times are only local midnight, stored in UTC. ``utc`` if it says so."""
    hours = minute.dropna().unique() / 60
    if not hours.any() or len(hours) > 2 or day.isna().all():
        return False
    # Zones differ by half hours. Summer time gives two times, an hour apart and on other dates.
    like_a_zone = not (hours % 0.5).any() and np.ptp(hours) in (0, 1, 23)
    one_a_day = (minute.groupby(day).nunique() > 1).mean() <= 0.1
    at_night, in_the_morning = not 6 <= hours.max() <= 20, 9 <= hours.max() <= 12
    # A clinic may give all its patients one morning time, but hardly any other, day after day.
    unlike_a_clinic = at_night or (day.nunique() > 4 and (utc or not in_the_morning))
    return bool(like_a_zone and one_a_day and unlike_a_clinic)


def is_east(day: pd.Series, minute: pd.Series, utc: bool) -> bool:
    """Whether such midnights fall on the day before, and so Monday's clinics on a Sunday."""
    sundays, fridays = ((day.dt.day_of_week == n).sum() for n in (_SUNDAY, _FRIDAY))
    hour = minute.max() / 60
    return bool(hour > 20 or (hour > 10 and (utc or sundays > fridays)))


def durations(column: pd.Series) -> pd.Series:
    """Lengths in minutes, from cells like 12.5, "12 mins" or 0:12:30."""

    def read(cell: str) -> float:
        if not (parts := _LENGTH.fullmatch(cell)):
            return np.nan
        if parts[4]:
            unit = re.search(r"^[hsm]|sec|hour|hrs", (parts[5] or f" {column.name}").lower())
            minutes = {"h": 60, "s": 1 / 60, "m": 1}[unit[0][0] if unit else "m"]
            return float(parts[4].replace(",", ".")) * minutes
        first, second = int(parts[1]), int(parts[2])
        in_hours = parts[3] or first < 2  # 0:15 is a quarter of an hour, and 12:30 is minutes
        return 60 * first + second + int(parts[3] or 0) / 60 if in_hours else first + second / 60

    return pd.Series(words.each(column, read), column.index, float)
