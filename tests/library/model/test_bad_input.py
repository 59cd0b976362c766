"""Mistakes are refused with the field's name; odd but meaningful input works."""

import dataclasses
import math
import subprocess
import sys

import numpy as np
import pytest

from lrsched import Clinic, dual_bound, evaluate, simulate, solve
from lrsched.solvers.methods import METHODS

CLINIC = Clinic(3, 0.3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"slots": 0}, "slots must be at least 1"),
        ({"slots": 2.5}, "slots must be a whole"),
        ({"slots": True}, "slots must be a number"),
        ({"slots": 10**400}, "slots .* above the limit"),
        ({"no_show": 30}, "no_show .* write 0.3"),
        ({"no_show": -0.1}, "no_show must not be negative"),
        ({"no_show": math.nan}, "no_show must be finite"),
        ({"no_show": "0.3"}, "no_show must be a number"),
        ({"no_show": [0.1, 0.2]}, "no_show has 2 values for 3 slots"),
        ({"no_show": [0.1, 2, 0.1]}, "no_show in slot 2"),
        ({"no_show": {1: 0.1, 2: 0.1, 3: 0.1}}, "no_show must be a number"),
        ({"benefit": math.inf}, "benefit must be finite"),
        ({"wait_cost": -1}, "wait_cost must not be negative"),
        ({"overtime_cost": None}, "overtime_cost must be a number"),
        ({"max_per_slot": 1.5}, "max_per_slot must be a whole"),
        ({"doctors": 0}, "doctors must be at least 1"),
        ({"walk_ins": [0, -1, 0]}, "walk_ins in slot 2"),
        ({"service": [0, 1]}, "service and slot_length"),
        ({"slot_length": 10}, "service and slot_length"),
        ({"service": [1, 1], "slot_length": 1}, "service must sum to 1"),
        ({"service": [0, 1], "slot_length": 1, "doctors": 2}, "several doctors with random"),
    ],
)
def test_clinic_names_the_field(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        CLINIC.replace(**change)


@pytest.mark.parametrize("use", [evaluate, simulate])
@pytest.mark.parametrize("schedule", [[1, 1], [1, -1, 1], [1, 1.5, 1], [1, math.nan, 1], "111", 3])
def test_bad_schedules(use, schedule):
    with pytest.raises((ValueError, TypeError), match="schedule"):
        use(CLINIC, schedule)


@pytest.mark.parametrize(
    "cost", [lambda t: math.nan, lambda t: -t, lambda t: 1 / t, lambda: 1, str]
)
@pytest.mark.parametrize(
    "use", [solve, lambda c: evaluate(c, [2] * 3), lambda c: simulate(c, [2] * 3)]
)
def test_bad_cost_functions(use, cost):
    with pytest.raises((ValueError, TypeError), match=r"wait_cost\("):
        use(CLINIC.replace(wait_cost=cost))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method must be one of exact"),
        ({"step_rule": "big"}, "step_rule must be one of"),
        ({"max_iter": 0}, "max_iter"),
        ({"tolerance": -1}, "tolerance"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"patients": 2.5}, "patients"),
        ({"patients": 2, "method": "hybrid"}, "patients needs the exact"),
        ({"start": [1, 1, 1]}, "start needs the heuristic"),
        ({"start": [1], "method": "heuristic"}, "start has 1 values"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        solve(CLINIC, **options)


def test_more_patients_than_the_caps_allow():
    with pytest.raises(ValueError, match="patients is 7, but max_per_slot allows 6"):
        solve(CLINIC.replace(max_per_slot=2), patients=7)


@pytest.mark.parametrize("use", [solve, dual_bound])
@pytest.mark.parametrize(
    "costs",
    [
        {"wait_cost": 0, "overtime_cost": 0},
        {"wait_cost": 0, "overtime_cost": 1},  # The utility rises for ever towards 3.
        {"wait_cost": lambda t: min(t, 0.5), "overtime_cost": math.sqrt},
        {"wait_cost": lambda t: 5 if t < 50 else 0, "overtime_cost": 0},
    ],
)
def test_no_finite_optimum_asks_for_a_cap(use, costs):
    with pytest.raises(ValueError, match="set max_per_slot"):
        use(CLINIC.replace(**costs))


@pytest.mark.parametrize(
    "call",
    [
        lambda: evaluate(Clinic(10_000, 0.1), [1000] * 10_000),
        lambda: dual_bound(Clinic(10_000, 0.5, 1, 0, 0, max_per_slot=1000)),
        lambda: solve(Clinic(2001, 0.5)),
        lambda: dual_bound(Clinic(10, 0.5, 1e9)),
        lambda: simulate(CLINIC, [1, 1, 1], days=10**9),
        lambda: solve(CLINIC, patients=10**9),
    ],
)
def test_oversized_problems_are_refused(call):
    with pytest.raises(ValueError, match="too large|above the limit"):
        call()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("clinic", "utility"),
    [
        (Clinic(4, 0), 4),
        (Clinic(4, 1), 0),
        (Clinic(1, 0.2), 0.8),
        (Clinic(3, 0.5, 0, 0, 0), 0),
        (Clinic(3, 0.5, max_per_slot=0), 0),
        (Clinic(3, 0.5, 1, 0, 0, max_per_slot=2), 3),
        (Clinic(3, 0, wait_cost=0), 3),
        (Clinic(3, 0.2, max_per_slot=10**9), 2.4),
    ],
    ids=repr,
)
def test_edge_clinics(method, clinic, utility):
    assert solve(clinic, method).utility == pytest.approx(utility)


def test_clinic_is_immutable_and_copies_its_lists():
    rates = np.array([0.1, 0.2])
    clinic = Clinic(np.int64(2), rates)
    rates[0] = 0.9
    assert {clinic} == {Clinic(2.0, (0.1, 0.2))}
    with pytest.raises(dataclasses.FrozenInstanceError):
        clinic.slots = 3


def test_import_loads_nothing_heavy():
    code = "import sys, lrsched; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lrsched" in loaded
    assert not {"pandas", "matplotlib", "IPython", "scipy"} & set(loaded)
