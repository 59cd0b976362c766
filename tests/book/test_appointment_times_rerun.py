import itertools

import pytest
from rerun import rerun


def test_a_clinic_with_no_uncertainty_has_no_dome():
    clinic = {"patients": 3, "slots": 6, "mean_minutes": 10, "cv": 0, "no_show": 0}
    chapter = rerun("appointment_times", **clinic, wait_weights=[])
    assert "at 0, 10, 20 minutes" in chapter.text and "No schedule here" in chapter.text
    assert "rise at first" not in chapter.text and "within 5%" not in chapter.text

    published, others = chapter.variables["published"], chapter.variables["others"]
    assert list(published["our cost"]) == pytest.approx(list(published["their cost"]), rel=0.002)
    assert list(others.ours[:2]) == pytest.approx(list(others.theirs[:2]), abs=0.01)
    assert list(others.ours[2:]) == pytest.approx(list(others.theirs[2:]), rel=0.01)

    # On a small uneven session, the search ends at the best of all schedules.
    cost, best_times = chapter.variables["cost"], chapter.variables["best_times"]
    uneven = chapter.variables["clinic"].replace(no_show=0.2, service=(0, 0.5, *[0] * 12, 0.5))
    costs = [
        cost(uneven, (1, 1, 1), t) for t in itertools.combinations_with_replacement(range(6), 3)
    ]
    assert cost(uneven, (1, 1, 1), best_times(uneven, (1, 1, 1), 3)) == pytest.approx(min(costs))


@pytest.mark.parametrize(
    ("name", "value"), [("patients", 1), ("idle_weight", -1), ("wait_weights", [1, -1])]
)
def test_bad_parameters_are_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        rerun("appointment_times", **{name: value})


def test_a_sawtooth_is_not_called_a_dome():
    clinic = {"patients": 12, "slots": 18, "slot_minutes": 10, "mean_minutes": 15, "cv": 0.4}
    chapter = rerun("appointment_times", **clinic, no_show=0.2, wait_weights=[])
    assert set(chapter.variables["intervals"][2][2:-2]) == {10, 20}
    assert "zigzags" in chapter.text and "rise at first" not in chapter.text
