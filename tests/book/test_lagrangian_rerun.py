from itertools import product

import pytest
from rerun import rerun

from lrsched import Clinic, evaluate
from lrsched.relaxation import Relaxation

TINY = Clinic(slots=2, no_show=0.5, benefit=2, wait_cost=1, overtime_cost=2, max_per_slot=2)


def test_with_nothing_to_gain_it_needs_no_prices():
    run = rerun("lagrangian", slots=2, no_show=0, benefit=0)
    assert "needs no prices" in run.text
    assert "passes on its queue for free" not in run.text
    assert len(set(run.variables["prices"])) > 1


def test_it_takes_a_rate_for_each_slot_and_a_cost_function():
    run = rerun("lagrangian", slots=2, no_show=[0.1, 0.2], overtime_cost=lambda x: x**2)
    assert "The true optimum is 1.700" in run.text


@pytest.mark.parametrize("price", [0, 1, 1.25, 2, 4])
def test_the_formula_found_by_hand_is_the_relaxed_optimum(price):
    by_hand = max(1, 1.75 - price / 4) + max(1.25, price)
    assert Relaxation(TINY).solve([[0, price, 0], [0, 2, 4]]).value == pytest.approx(by_hand)


def test_the_table_found_by_hand_gives_every_schedule_its_utility():
    first, leaves = [0, 1, 1.75], [0, 0, 0.25]
    from_empty, from_one = [0, 1, 1.25], [0, -0.5, -1.25]
    for a, a_next in product(range(3), repeat=2):
        second = (1 - leaves[a]) * from_empty[a_next] + leaves[a] * from_one[a_next]
        assert evaluate(TINY, [a, a_next]).utility == pytest.approx(first[a] + second)
        assert first[a] + second <= 2.375
