"""Each bound, truncation and shortcut of the exact method, against a plain answer."""

import itertools

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_proven, booked, brute_force, clinics, quick, schedules, step

from lrsched import Clinic, evaluate, service_from_moments, solve
from lrsched.model.convolution import Filter
from lrsched.model.dynamics import Model
from lrsched.model.limits import find_limits
from lrsched.solvers import rows
from lrsched.solvers import run as runs
from lrsched.solvers.exact import branch
from lrsched.solvers.exact.bounds import AllowedBookings, bounding_vectors
from lrsched.solvers.neighbours import Neighbours


def run_of(clinic, patients=None):
    model = Model(clinic)
    return runs.Run(model, find_limits(model, patients), 1e-6, patients=patients)


def random_clinic(seed):
    rng = np.random.default_rng(seed)
    staffing = [{}, {"doctors": 2}, {"service": (0.1, 0.3, 0.4, 0.2), "slot_length": 2}][seed % 3]
    wait_cost = step if seed % 4 == 3 else rng.uniform(0.05, 0.5)
    return Clinic(6, rng.uniform(0.2, 0.7, 6), 1, wait_cost, rng.uniform(0.5, 2), 2, **staffing)


@pytest.mark.parametrize("ahead", [False, True])
@pytest.mark.parametrize(("size", "spread"), [(5, 30), (600, 3), (513, 12), (9001, 700)])
def test_convolution_keeps_even_the_tiniest_chances(size, spread, ahead):
    rng = np.random.default_rng(size)
    values, weights = rng.random(size) * np.geomspace(1, 1e-200, size), rng.random(spread)
    forwards = slice(None, None, -1 if ahead else 1)
    expected = np.convolve(values[forwards], weights)[:size][forwards]
    np.testing.assert_allclose(Filter(weights, lambda: None, ahead)(values), expected, rtol=1e-12)


@pytest.mark.parametrize("dense_states", [0, 768])
@pytest.mark.parametrize("walk_ins", [0, 0.2])
def test_three_states_stand_exactly_for_queues_that_outlast_the_day(
    walk_ins, dense_states, monkeypatch
):
    monkeypatch.setattr(rows, "FEW_STATES", dense_states)
    monkeypatch.setattr(rows, "MAX_DENSE_STATES", dense_states)
    service = service_from_moments(15, 0.5)
    clinic = Clinic(8, 0.2, 1, 0.05, 0.5, walk_ins=walk_ins, service=service, slot_length=10)
    centre, unit = np.array([4, 1, 2, 1, 3, 1, 1, 3]), np.eye(8, dtype=int)
    near, rank = Neighbours(run_of(clinic)), np.array([3, 0, 7, 5, 1, 8, 2, 6, 4])

    def gain(change):
        return evaluate(clinic, centre + change).utility - evaluate(clinic, centre).utility

    gains = near.changes(centre, moves=True)
    assert gains[-1, :-1] == pytest.approx([gain(one) for one in unit], abs=1e-11)
    assert gains[2, 3:-1] == pytest.approx([gain(to - unit[2]) for to in unit[3:]], abs=1e-11)
    by_part = near.chain(centre, rank, 2)
    monkeypatch.setattr(rows, "LONG_STATES", 10**6)
    plain = Neighbours(run_of(clinic))
    in_full = plain.chain(centre, rank, 2)
    assert near._rows.sizes[-1] < plain._rows.sizes[-1] / 10
    np.testing.assert_allclose(by_part, in_full, atol=1e-10, rtol=0)


@quick
@given(booked(clinics(most_slots=3)), st.integers(1, 4), st.booleans())
def test_every_completion_lies_under_a_bounding_vector(case, width, fixed_total):
    clinic, schedule = case
    patients = sum(schedule) if fixed_total else None
    run = run_of(clinic, patients)
    run.offer(schedule)
    layers, sizes = bounding_vectors(run, AllowedBookings(run), width), run.limits.sizes
    for whole in schedules(clinic, run.limits.caps):
        if patients in (None, sum(whole)):
            value = -run.model.overtime_cost(sizes[-1])
            for j in reversed(range(clinic.slots)):
                value = run.model.slot(j, whole[j]).value(value, sizes[j])
                above = layers[j][sum(whole[j:]) if fixed_total else 0]
                assert (above >= value - 1e-10).all(axis=1).any()


@pytest.mark.parametrize("seed", range(12))
def test_dominance_and_folding_never_lose_the_optimum(seed, monkeypatch):
    clinic = random_clinic(seed)
    ranked = sorted(schedules(clinic), key=Model(clinic).utility)
    optimum, undominated, dropped = evaluate(clinic, ranked[-1]).utility, branch._undominated, []

    def counting(*arguments):
        kept = undominated(*arguments)
        dropped.append((~kept).sum())
        return kept

    monkeypatch.setattr(branch, "_undominated", counting)
    folds = (None, 2, 3, 5) if Model(clinic).linear else (None,)
    # Loose bounds and a poor start leave the most to dominance.
    for start, width, fold in itertools.product((0, -20, -2), (1, 4), folds):
        run = run_of(clinic)
        run.offer(ranked[start])
        allowed = AllowedBookings(run)
        if fold:
            allowed.fold(fold)
        branch.branch_and_bound(run, allowed, bounding_vectors(run, allowed, width), effort=1000)
        assert run.proven and run.utility == pytest.approx(optimum, abs=1e-6)
    assert sum(dropped) > 0


@pytest.mark.parametrize("fault", ["raises", "nan", "wrong"])
def test_a_failure_of_linear_algebra_only_costs_time(fault, monkeypatch):
    clinic, insert = Clinic(6, 0.6, max_per_slot=2), scipy.linalg.qr_insert

    def faulty(*arguments, **options):
        if fault == "raises":
            raise np.linalg.LinAlgError
        q, r = insert(*arguments, **options)
        return q, r * (np.nan if fault == "nan" else np.arange(1, len(r) + 1)[:, None])

    monkeypatch.setattr(scipy.linalg, "qr_insert", faulty)
    assert_proven(solve(clinic), clinic, brute_force(clinic))
