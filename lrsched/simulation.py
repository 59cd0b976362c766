"""Days in the clinic, played out patient by patient.

This is the check on :func:`lrsched.evaluate`, so it shares no logic with it: there is no queue
distribution here, only the time at which each doctor is next free.
"""

from collections.abc import Iterator, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrsched.model import checks
from lrsched.model.clinic import Clinic, Cost, per_slot, require_clinic

if TYPE_CHECKING:
    import pandas as pd

#: Each column of the result then takes 80 MB.
MAX_DAYS_TIMES_DOCTORS = 10_000_000
#: This many visits take some minutes to simulate.
MAX_VISITS = 2e9
#: Unpunctual patients must be sorted, so all their visits are held at once, in about 500 MB.
MAX_SORTED_VISITS = 5e6
#: Times are kept to this many decimals of a time unit, so that equal times stay equal.
DIGITS = 6

Lateness = float | Sequence[float]


class _Arrivals(NamedTuple):
    """Patients at the door, at most one for each day. Times are in the clinic's time units."""

    days: NDArray
    slot: NDArray
    walk_in: NDArray
    time: NDArray
    length: NDArray


class _Visits(NamedTuple):
    """What becomes of some arrivals. Times are in slots."""

    patients: _Arrivals
    doctor: NDArray
    arrival: NDArray
    wait: NDArray
    start: NDArray
    end: NDArray


def simulate(
    clinic: Clinic,
    schedule: Sequence[int],
    days: int = 10_000,
    seed: int | None = 0,
    *,
    lateness: Lateness = 0,
    late_start: Lateness = 0,
) -> "pd.DataFrame":
    """Simulate independent days on one schedule.

    Parameters
    ----------
    clinic, schedule
        As for :func:`evaluate`.
    days
        How many days to simulate.
    seed
        The same seed gives the same days. ``None`` gives new ones each time. A seed brings the
        same patients, with the same consultations, whatever the lateness.
    lateness
        How late a booked patient comes, in slots; negative if early. Give one number, or a list
        of equally likely ones, such as observations. Patients are seen in order of arrival,
        however early or late. Their wait counts from arrival, but not before opening.
    late_start
        How long after opening a doctor starts, in slots: a number, or a list as above, drawn for
        each doctor and day. The time missed counts as idle.

    Returns
    -------
    pandas.DataFrame
        One row per day: ``utility``, ``benefit``, ``wait_cost``, ``overtime_cost``,
        ``patients_seen``; ``total_wait``, ``mean_wait`` and ``longest_wait`` (in slots);
        ``overtime`` and ``idle_time`` (in doctor-slots); and ``finish_time`` (in slots from
        opening). The mean wait that :func:`evaluate` reports is the sum of ``total_wait`` over the
        sum of ``patients_seen``; averaging the daily ``mean_wait`` would give quiet days too much
        weight.

    Raises
    ------
    TypeError, ValueError
        If an argument is out of range, or the days hold too many visits to simulate.

    Examples
    --------
    >>> days = simulate(Clinic(slots=2, no_show=0), [2, 1], days=3)
    >>> days.total_wait.tolist(), days.overtime.tolist()
    ([2.0, 2.0, 2.0], [1.0, 1.0, 1.0])
    >>> simulate(Clinic(slots=2, no_show=0), [2, 1], days=1, late_start=0.5).total_wait.tolist()
    [3.5]
    """
    import pandas as pd

    require_clinic(clinic)
    days = checks.whole("days", days, least=1, most=MAX_DAYS_TIMES_DOCTORS // clinic.doctors)
    seen = np.zeros(days, dtype=int)
    waited, longest, wait_cost, busy = np.zeros((4, days))
    finish = np.zeros((days, clinic.doctors))
    for visits in _visits(clinic, schedule, days, seed, lateness, late_start):
        on = visits.patients.days
        seen[on] += 1
        waited[on] += visits.wait
        longest[on] = np.maximum(longest[on], visits.wait)
        wait_cost[on] += _charge("wait_cost", clinic.wait_cost, visits.wait)
        busy[on] += visits.end.clip(max=clinic.slots) - visits.start.clip(max=clinic.slots)
        finish[on, visits.doctor] = visits.end
    # Rounding gives a cost function the same argument as in the evaluator, even at a step.
    units = clinic.slot_length or 1
    overtime = np.round((finish - clinic.slots).clip(0).sum(axis=1) * units, DIGITS) / units
    overtime_cost = _charge("overtime_cost", clinic.overtime_cost, overtime)
    columns = {
        "utility": clinic.benefit * seen - wait_cost - overtime_cost,
        "benefit": clinic.benefit * seen,
        "wait_cost": wait_cost,
        "overtime_cost": overtime_cost,
        "patients_seen": seen,
        "total_wait": waited,
        "mean_wait": waited / np.maximum(seen, 1),
        "longest_wait": longest,
        "overtime": overtime,
        "idle_time": (clinic.slots * clinic.doctors - busy).clip(0),
        "finish_time": finish.max(axis=1),
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, days + 1, name="day"))


def simulate_day(
    clinic: Clinic,
    schedule: Sequence[int],
    seed: int | None = 0,
    *,
    lateness: Lateness = 0,
    late_start: Lateness = 0,
) -> "pd.DataFrame":
    """Simulate one day as :func:`simulate` does, and list the patients in the order seen.

    Parameters
    ----------
    clinic, schedule, seed, lateness, late_start
        As for :func:`simulate`.

    Returns
    -------
    pandas.DataFrame
        One row per patient: ``slot`` and ``doctor`` (from 1), ``walk_in``, and the ``arrival``,
        ``start`` and ``end`` of the visit, in slots since opening. Whoever comes before opening
        has an ``arrival`` of 0.

    Raises
    ------
    TypeError, ValueError
        If an argument is out of range.

    Examples
    --------
    >>> simulate_day(Clinic(slots=2, no_show=0), [2, 1]).start.tolist()
    [0.0, 1.0, 2.0]
    """
    import pandas as pd

    require_clinic(clinic)
    rows = [
        (who.slot[0] + 1, doctor[0] + 1, who.walk_in[0], arrival[0], start[0], end[0])
        for who, doctor, arrival, _, start, end in _visits(
            clinic, schedule, 1, seed, lateness, late_start
        )
    ]
    return pd.DataFrame(rows, columns=["slot", "doctor", "walk_in", "arrival", "start", "end"])


def _visits(
    clinic: Clinic,
    schedule: Sequence[int],
    days: int,
    seed: int | None,
    lateness: Lateness,
    late_start: Lateness,
) -> Iterator[_Visits]:
    schedule = checks.bookings(schedule, clinic.slots)
    units = clinic.slot_length or 1
    offsets = _times("lateness", lateness, -checks.MAX_SLOTS) * units
    delays = _times("late_start", late_start, 0) * units
    visits = days * (sum(schedule) + sum(per_slot(clinic, "walk_ins")))
    work = (visits + days * clinic.slots) * clinic.doctors
    checks.size(f"a simulation of {days:,} days", work, MAX_VISITS)
    random = np.random.default_rng(None if seed is None else checks.whole("seed", seed, most=2**53))
    # Streams of their own leave attendance and consultations as they are on a punctual day.
    for_patients, for_doctors = random.spawn(2)

    arrivals = _punctual(clinic, schedule, days, random)
    if offsets.any():
        if visits > MAX_SORTED_VISITS:
            most = int(days * MAX_SORTED_VISITS / visits)
            raise ValueError(f"days is {days:,}; with lateness this schedule allows {most:,}")
        arrivals = _unpunctual(list(arrivals), offsets, for_patients)
    free_at = for_doctors.choice(delays, (days, clinic.doctors))
    for patients in arrivals:
        arrival = patients.time.clip(0)
        doctor = free_at[patients.days].argmin(axis=1)
        start = np.maximum(free_at[patients.days, doctor], arrival)
        end = start + patients.length
        free_at[patients.days, doctor] = end
        wait = np.round(start - arrival, DIGITS)
        yield _Visits(patients, doctor, arrival / units, wait / units, start / units, end / units)


def _punctual(
    clinic: Clinic, schedule: Sequence[int], days: int, random: np.random.Generator
) -> Iterator[_Arrivals]:
    """Each place in each slot's line, on those days when somebody takes it."""
    no_shows, walk_ins = per_slot(clinic, "no_show"), per_slot(clinic, "walk_ins")
    chances = np.array(clinic.service or (0.0, 1.0))
    for slot, booked in enumerate(schedule):
        unbooked = random.poisson(walk_ins[slot], days)
        for place in range(booked + unbooked.max()):
            walk_in = place >= booked
            comes = unbooked > place - booked if walk_in else random.random(days) >= no_shows[slot]
            on = comes.nonzero()[0]
            if len(on):
                length = random.choice(len(chances), len(on), p=chances / chances.sum())
                time = slot * (clinic.slot_length or 1)
                yield _Arrivals(*np.broadcast_arrays(on, slot, walk_in, time, length))


def _unpunctual(
    punctual: list[_Arrivals], offsets: NDArray, random: np.random.Generator
) -> Iterator[_Arrivals]:
    """Move the booked patients' arrivals; then give each day's first, each day's second, ..."""
    if not punctual:
        return
    days, slot, walk_in, time, length = map(np.concatenate, zip(*punctual, strict=True))
    time = np.round(time + random.choice(offsets, len(time)) * ~walk_in, DIGITS)
    # Complex numbers sort by day and then by time, three times as fast as np.lexsort does. The
    # sort is stable, so those who come together are seen in order of booking.
    order = np.argsort(days + 1j * time, kind="stable")
    came = np.bincount(days)
    first = np.cumsum(came) - came
    for place in range(came.max()):
        rows = order[first[came > place] + place]
        yield _Arrivals(days[rows], slot[rows], walk_in[rows], time[rows], length[rows])


def _times(name: str, values: Any, least: float) -> NDArray:
    """One time in slots, or several, as an array."""
    times = list(values) if checks.is_list(values) else [values]
    if not times:
        raise ValueError(f"{name} is empty; give at least one time, in slots")
    for time in times:
        if isinstance(time, bool) or not isinstance(time, Real):
            raise TypeError(f"{name} must be a number of slots or a list of them, not {time!r}")
        if time < least or not time <= checks.MAX_SLOTS:
            raise ValueError(f"{name} must be from {least:,} to {checks.MAX_SLOTS:,}, not {time}")
    return np.array(times, dtype=float)


def _charge(name: str, cost: Cost, times: NDArray) -> NDArray:
    if not callable(cost):
        return cost * times
    distinct, position = np.unique(times, return_inverse=True)
    plain = (int(time) if time.is_integer() else time for time in distinct.tolist())
    return np.array([checks.cost_at(name, cost, time) for time in plain])[position]
