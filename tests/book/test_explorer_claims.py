"""The explorer's "Things to try" are true of the numbers that it shows."""

from itertools import pairwise

import pytest
from lrsched_book.explorer_days import START, STOPS, day

from lrsched import Clinic, solve


def best(**changes):
    clinic = Clinic(**START | changes)
    assert all(getattr(clinic, name) in stops for name, stops in STOPS.items())
    return day(clinic, solve(clinic).schedule)


def test_the_opening_settings_are_as_the_page_says():
    assert START == {"slots": 12, "no_show": 0.3, "wait_cost": 0.1, "overtime_cost": 1.5}


def test_overbooking_starts_at_15_percent_in_the_first_slot():
    assert all(best(no_show=rate)["schedule"] == [1] * 12 for rate in (0, 0.05, 0.1))
    assert best(no_show=0.15)["schedule"] == [2] + [1] * 11


def test_when_most_stay_away():
    shown = best(no_show=0.6)
    assert sum(shown["schedule"]) > 24 and shown["schedule"][-1] == 1
    assert shown["seen"] > 2 * 12 * 0.4


def test_dearer_waiting_shortens_the_wait():
    waits = [best(wait_cost=cost)["wait"] for cost in STOPS["wait_cost"]]
    assert all(after < before for before, after in pairwise(waits))
    assert best(wait_cost=0.8)["schedule"] == [1] * 12


def test_dear_overtime_keeps_extra_patients_in_the_first_hour():
    shown = best(overtime_cost=4)
    assert sum(shown["schedule"][:4]) > 4 and shown["schedule"][4:] == [1] * 8
    assert shown["late"] < 10


def test_the_wait_hardly_moves_with_the_length_of_the_session():
    waits = [best(slots=slots)["wait"] for slots in (8, 12, 16, 20, 24)]
    assert max(waits) == pytest.approx(min(waits), abs=1)
