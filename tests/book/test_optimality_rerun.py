import pytest
from oracles import brute_force
from rerun import rerun

from lrsched import Clinic


@pytest.fixture(scope="module")
def cheap_overtime():
    parameters = {"no_show": 0.02, "no_shows": [0.5], "wait_cost": 0.1, "overtime_cost": 0.05}
    return rerun("optimality", slots=2, **parameters)


def test_it_describes_one_overfull_schedule_that_is_busiest_at_the_end(cheap_overtime):
    text = cheap_overtime.text
    assert "The first slot is never the most heavily booked" in text
    assert "arrivals per slot are" in text
    assert "books fewer than" not in text


@pytest.mark.parametrize("no_show", [0, 0.3, 0.7])
def test_the_listing_agrees_with_trying_every_schedule(cheap_overtime, no_show):
    clinic = Clinic(4, no_show, 1, 0.3, 0.8, max_per_slot=3)
    best, bounds = cheap_overtime.variables["branch_and_bound"](clinic)
    assert bounds[best] == pytest.approx(brute_force(clinic))
