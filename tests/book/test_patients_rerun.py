import itertools

import numpy as np
import pytest
from rerun import rerun


def test_with_no_overbooking_nothing_is_gained_and_nobody_waits():
    chapter = rerun("patients", slots=3, low_risk=0, high_risk=0.05, days=2)
    assert "worth next to nothing" in chapter.text and "no disparity to remove" in chapter.text
    for claim in ("share a slot", "a dear one", "gain unequally", "does not look ahead"):
        assert claim not in chapter.text


def test_no_placement_lies_over_the_bound_on_fairness():
    chapter = rerun("patients", slots=4, high_share=0.6, wait_cost=0.05, days=5)
    assert "The prices narrow the disparity" in chapter.text
    day, low, high, priced = (chapter.variables[name] for name in ("day", "low", "high", "priced"))
    risks, best = np.repeat([0.1, 0.5], [low, high]), np.full(len(priced), -np.inf)
    for slot_of in map(np.array, itertools.product(range(4), repeat=low + high)):
        by_slot = [risks[slot_of == j] for j in range(4)]
        utility, waits = day(by_slot, 1, 0.05, 1.5)
        is_high = np.concatenate(by_slot) == 0.5
        disparity = np.mean(waits, where=is_high) - np.mean(waits, where=~is_high)
        best = np.maximum(best, utility - priced.price.to_numpy() * disparity)
    assert priced.L.tolist() == pytest.approx(best)


@pytest.mark.parametrize(
    ("name", "value"), [("low_risk", 0.6), ("high_share", 1), ("wait_cost", 0), ("days", 1)]
)
def test_parameters_that_leave_nothing_to_compare_are_refused(name, value):
    with pytest.raises(ValueError, match=name):
        rerun("patients", **{name: value})
