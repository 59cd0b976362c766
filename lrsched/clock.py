"""Clock times: when the slots of a day start, and how its breaks cut it into sessions."""

import re
from collections.abc import Sequence
from itertools import chain, pairwise
from numbers import Integral

from lrsched.model import checks

__all__ = ["break_minutes", "clock_time", "minute_of_day", "session_starts", "slots_between"]

#: One break such as ``"12:30-13:30"``, or a list of them. A pair of times is a break too.
Breaks = str | Sequence[str | Sequence[str]]

_DAY = 24 * 60


def minute_of_day(time: str) -> int:
    """Read a clock time.

    Parameters
    ----------
    time
        Such as ``"08:30"``, ``"8.30"``, ``"8h30"`` or ``"1:30 pm"``.

    Returns
    -------
    int
        The minutes since midnight.

    Raises
    ------
    ValueError
        If the text is not a clock time.

    Examples
    --------
    >>> minute_of_day("08:30"), minute_of_day("1:30 pm")
    (510, 810)
    """
    parts = re.fullmatch(r"(\d{1,2})(?:[:.h]([0-5]\d))? ?([ap]m)?", str(time).strip().lower())
    if not parts or int(parts[1]) > (12 if parts[3] else 23):
        raise ValueError(f"{time!r} is not a clock time; write it like 08:30 or 13:30")
    hour = int(parts[1]) % 12 + 12 * (parts[3] == "pm") if parts[3] else int(parts[1])
    return 60 * hour + int(parts[2] or 0)


def clock_time(minute: int) -> str:
    """Write a clock time.

    Parameters
    ----------
    minute
        The minutes since a midnight. They may run into the next day.

    Returns
    -------
    str
        The time on the 24-hour clock.

    Examples
    --------
    >>> clock_time(810), clock_time(25 * 60)
    ('13:30', '01:00')
    """
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def slot_starts(slots: int, start: str, slot_minutes: int) -> range:
    """The minute at which each slot starts, counted from the midnight before ``start``."""
    for name, value in {"slots": slots, "slot_minutes": slot_minutes}.items():
        if not isinstance(value, Integral) or value < 1:
            raise ValueError(f"{name} must be a whole number, 1 or more, not {value!r}")
    if slots * slot_minutes > _DAY:
        raise ValueError(f"{slots} slots of {slot_minutes} minutes exceed a day; use fewer")
    first = minute_of_day(start)
    return range(first, first + slots * slot_minutes, slot_minutes)


def break_minutes(breaks: Breaks, opens: str) -> list[tuple[int, int]]:
    """Read a day's breaks.

    Parameters
    ----------
    breaks
        A break such as ``"12:30-13:30"``, several with commas between them, or a list.
    opens
        When the day opens. A break at an earlier clock time falls after the next midnight.

    Returns
    -------
    list of (int, int)
        When each break begins and ends, in order, in minutes from the midnight before ``opens``.

    Raises
    ------
    ValueError
        If a break is not two clock times, or does not end within 12 hours after it begins.

    Examples
    --------
    >>> break_minutes("12:30-13:30, 10:00-10:15", "08:00")
    [(600, 615), (750, 810)]
    """
    first, spans = minute_of_day(opens), []
    if not checks.is_list(breaks):
        breaks = str(breaks).split(",") if breaks else ()
    for span in breaks:
        times = list(span) if checks.is_list(span) else re.split(r"[-–]| to ", str(span))
        if len(times) != 2:
            raise ValueError(f"{span!r} is not a break; write it like 12:30-13:30")
        begins, ends = map(minute_of_day, times)
        length = (ends - begins) % _DAY
        if not 0 < length < _DAY / 2:  # A night clinic's break may pass midnight.
            raise ValueError(f"{_named(begins, ends)} must end after it begins (24-hour clock)")
        begins = first + (begins - first) % _DAY
        spans.append((begins, begins + length))
    return sorted(spans)


def session_starts(
    slots: int, start: str, slot_minutes: int, breaks: Breaks = ()
) -> tuple[range, ...]:
    """Lay a day's slots on the clock. Each break ends a session, and takes up no slot.

    Parameters
    ----------
    slots
        N, the number of slots in the whole day.
    start, slot_minutes
        When the first slot starts, such as ``"08:30"``, and the length of a slot.
    breaks
        As for :func:`break_minutes`.

    Returns
    -------
    tuple of range
        For each session, the minutes at which its slots start, from the midnight before ``start``.

    Raises
    ------
    ValueError
        If a break begins inside a slot or lacks a slot on either side, or the day exceeds 24 hours.

    Examples
    --------
    >>> sessions = session_starts(3, "11:30", 30, "12:30-13:20")
    >>> [[clock_time(minute) for minute in session] for session in sessions]
    [['11:30', '12:00'], ['13:20']]
    """
    sessions: list[range] = []
    rest = slot_starts(slots, start, slot_minutes)
    tomorrow = rest.start + _DAY
    for begins, ends in break_minutes(breaks, start):
        name, opens = _named(begins, ends), clock_time(rest.start)
        if begins <= rest.start and sessions:
            raise ValueError(f"{name} meets the one before it; give the two as one break")
        if not rest.start < begins < rest.stop:
            raise ValueError(
                f"{name} needs a slot before it and after it, "
                f"but the slots run from {opens} to {clock_time(rest.stop)}"
            )
        if into_slot := (begins - rest.start) % slot_minutes:
            before = begins - into_slot
            raise ValueError(
                f"{name} begins in the middle of a {slot_minutes}-minute slot; "
                f"begin it at {clock_time(before)} or {clock_time(before + slot_minutes)}"
            )
        sessions.append(range(rest.start, begins, slot_minutes))
        rest = range(ends, rest.stop + ends - begins, slot_minutes)
    if rest.stop > tomorrow:
        raise ValueError(f"{slots} slots of {slot_minutes} minutes and the breaks exceed a day")
    return (*sessions, rest)


def slots_between(opens: str, closes: str, slot_minutes: int, breaks: Breaks = ()) -> int:
    """Count the slots that fill some opening hours, less any breaks.

    Parameters
    ----------
    opens, closes
        Clock times on one day, such as ``"08:30"``.
    slot_minutes
        The length of a slot.
    breaks
        As for :func:`break_minutes`.

    Returns
    -------
    int
        N, the number of slots.

    Raises
    ------
    ValueError
        If a break is outside the opening hours, or a session is not a whole number of slots.

    Examples
    --------
    >>> slots_between("08:30", "12:30", 15), slots_between("08:30", "17:30", 15, "12:30-13:30")
    (16, 32)
    """
    first, last = slot_starts(1, opens, slot_minutes).start, minute_of_day(closes)
    if last <= first:
        raise ValueError(f"closes ({closes}) must be after opens ({opens}), on the 24-hour clock")
    spans = break_minutes(breaks, opens)
    edges = [first, *chain(*spans), last]
    if any(later <= earlier for earlier, later in pairwise(edges)):
        names = " and ".join(_named(*span) for span in spans)
        raise ValueError(f"{names} must lie between {opens} and {closes}, with slots either side")
    slots = 0
    for begins, ends in zip(edges[::2], edges[1::2], strict=True):
        if (ends - begins) % slot_minutes:
            raise ValueError(
                f"{clock_time(begins)} to {clock_time(ends)} is not a whole number of "
                f"{slot_minutes}-minute slots; change {'closes' if ends == last else 'breaks'} "
                "or slot_minutes"
            )
        slots += (ends - begins) // slot_minutes
    return slots


def _named(begins: int, ends: int) -> str:
    return f"the break {clock_time(begins)}-{clock_time(ends)}"
