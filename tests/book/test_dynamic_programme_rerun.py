from itertools import count, product

import papermill
import pytest
from rerun import rerun
from scipy.stats import binom

from lrsched import Clinic, evaluate
from lrsched.relaxation import Relaxation
from lrsched_tools.publishing import sources


@pytest.fixture(scope="module")
def one_slot():
    return rerun("dynamic_programme", slots=1, no_show=0)


def test_one_slot_has_no_gap_and_no_shrinking_caps(one_slot):
    assert "That meets the bound, so it is optimal" in one_slot.text
    assert "trapped" not in one_slot.text and "they fall" not in one_slot.text


def test_a_large_table_is_drawn_in_part():
    run = rerun("dynamic_programme", slots=12, no_show=0.8, wait_cost=0.2, price=-1)
    assert "Part of the table" in run.text
    assert "Here they fall from 25 in the first slot to" in run.text


def test_plain_papermill_sees_the_price():
    assert "price" in papermill.inspect_notebook(sources.chapter("dynamic_programme"))


@pytest.mark.parametrize("q, ω, τ", [(0.4, 1, 2), (0.7, 0.2, 1.5), (0.3, 0.6, 0), (0.5, 0, 2.1)])
def test_the_rule_for_the_caps_is_the_package_s(q, ω, τ):
    def cap(j):
        return next(a for a in count(1) if ω * q * a + τ * binom.sf(6 - j, a, q) >= 1)

    assert Relaxation(Clinic(6, 1 - q, 1, ω, τ)).caps == tuple(map(cap, range(1, 7)))


def test_the_exercise_s_bound_is_the_best_relaxed_value_that_obeys_its_rule(one_slot):
    names = one_slot.variables
    h, k, bookings, queues = given = names["terms"](names["free"], names["prices"])

    def relaxed(s):
        slots = enumerate(zip(s, [*s[1:], None], strict=True), 1)
        return sum(h(j, a) + max(k(j, x, b) for x in queues[j]) for j, (a, b) in slots)

    bound = names["bound_with_rule"](*given)
    assert bound == pytest.approx(max(map(relaxed, names["allowed"])))
    assert bound < max(map(relaxed, product(*bookings.values())))
    assert bound >= max(evaluate(names["five"], s).utility for s in names["allowed"])
