"""`place_patients` and `solve_sessions` keep to their time limit, by a clock that counts calls."""

import sys
import time
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pytest

from lrsched import Clinic, evaluate_sessions, solve_sessions
from lrsched.patients import place_patients

#: Several times what a call takes, so a stage that passes here has time to spare.
CALL_SECONDS = 4e-6


@contextmanager
def counting_clock():
    """Yield the times at which the clock is read. The last is the end of the block."""
    now, readings = 0.0, [0.0]

    def count(_frame, event, _argument):
        nonlocal now
        now += CALL_SECONDS * (event in ("call", "c_call"))

    def read():
        readings.append(now)
        return now

    with patch.object(time, "monotonic", read):
        sys.setprofile(count)
        try:
            yield readings
        finally:
            sys.setprofile(None)
    readings.append(now)


@pytest.mark.parametrize(
    ("slots", "no_shows", "limit"),
    [
        (500, np.linspace(0.05, 0.55, 200), 0),
        (500, np.linspace(0.05, 0.55, 200), 0.5),  # Choosing the bounds.
        (500, [0.1, 0.5] * 100, 1.5),  # The local search.
        (2, np.linspace(0.05, 0.55, 30), 2),  # Many groups, and the mean over many draws.
        (12, [0.1, 0.3, 0.5] * 6, 1),  # The backward pass and the tree.
    ],
)
def test_every_stage_of_a_placement_looks_at_the_clock(slots, no_shows, limit):
    clinic = Clinic(
        slots, 0, 1, 0.3, 1.5, max_per_slot=None if slots < 100 else [9] * 9 + [1] * 491
    )
    with counting_clock() as readings:
        found = place_patients(clinic, no_shows, time_limit=limit, progress=False)
    assert np.diff(readings).max() < 0.5 and readings[-1] < limit + 0.5
    assert found.status == "time limit" and len(found.slot_of) == len(no_shows)


@pytest.mark.parametrize("limit", [0, 1])
@pytest.mark.parametrize("patients", [None, 60])
def test_many_slow_sessions_share_one_limit(patients, limit):
    clinic = Clinic(24, np.linspace(0.2, 0.3, 24), 1, 0.001, 0.3)  # Hundreds of bookings may pay.
    clock = ("08:00", 15, [f"{hour:02}:45-{hour + 1:02}:00" for hour in range(8, 15)])
    with counting_clock() as readings:
        day = solve_sessions(clinic, *clock, patients=patients, time_limit=limit, progress=False)
    assert readings[-1] < limit + 0.6
    assert (day.status, day.optimal) == ("time limit", False) and day.bound > day.utility
    assert patients in (None, sum(day.schedule))
    assert day.utility == pytest.approx(evaluate_sessions(clinic, day.schedule, *clock).utility)


def test_sharing_very_many_patients_keeps_to_the_limit():
    clinic, clock = Clinic(60, 0.9, doctors=4), ("08:00", 5, "10:00-10:30, 12:00-13:00")
    with counting_clock() as readings:
        day = solve_sessions(clinic, *clock, patients=2000, time_limit=0, progress=False)
    assert readings[-1] < 0.6 and sum(day.schedule) == 2000
