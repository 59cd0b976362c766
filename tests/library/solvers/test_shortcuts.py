"""Each bound, truncation and shortcut of the exact method, against a plain answer."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import assert_proven, booked, brute_force, clinics, quick, schedules, step

from lrsched import Clinic, evaluate, service_from_moments, solve
from lrsched.model.convolution import Filter
from lrsched.model.dynamics import Model
from lrsched.model.limits import find_limits
from lrsched.solvers import branch, rows
from lrsched.solvers import run as runs
from lrsched.solvers.ceilings import Menu, ceilings
from lrsched.solvers.neighbours import Neighbours


def run_of(clinic, patients=None):
    model = Model(clinic)
    return runs.Run(model, find_limits(model, patients), 1e-6)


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
    np.testing.assert_allclose(Filter(weights, ahead)(values), expected, rtol=1e-12)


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
    near.centre_on(centre)

    def gain(change):
        return evaluate(clinic, centre + change).utility - evaluate(clinic, centre).utility

    singles, pairs = near.changes(moves=True)
    assert singles[1] == pytest.approx([gain(one) for one in unit], abs=1e-11)
    assert pairs[2, 3:] == pytest.approx([gain(to - unit[2]) for to in unit[3:]], abs=1e-11)
    by_part = near.chain(rank, 2)
    monkeypatch.setattr(rows, "LONG_STATES", 10**6)
    plain = Neighbours(run_of(clinic))
    plain.centre_on(centre)
    assert near._rows.sizes[-1] < plain._rows.sizes[-1] / 10
    np.testing.assert_allclose(by_part, plain.chain(rank, 2), atol=1e-10, rtol=0)


@quick
@given(booked(clinics(most_slots=3)), st.integers(1, 4), st.booleans())
def test_every_ending_lies_under_a_ceiling(case, width, fixed_total):
    clinic, schedule = case
    patients = sum(schedule) if fixed_total else None
    run = run_of(clinic, patients)
    run.offer(schedule)
    layers, sizes = ceilings(run, Menu(run, patients), width), run.limits.sizes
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
    # Loose ceilings and a poor start leave the most to dominance.
    for start, width, fold in itertools.product((0, -20, -2), (1, 4), folds):
        run = run_of(clinic)
        run.offer(ranked[start])
        menu = Menu(run)
        if fold:
            menu.fold(fold)
        branch.search(run, menu, ceilings(run, menu, width), effort=1000)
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


@st.composite
def longer_clinics(draw):
    slots, rate = draw(st.integers(6, 16)), draw(st.sampled_from([0.1, 0.3, 0.6]))
    rates = st.lists(st.sampled_from([rate, rate + 0.1]), min_size=slots, max_size=slots)
    staffing = [{}, {"doctors": 2}, {"service": (0, 0.3, 0.4, 0.3), "slot_length": 1}]
    return Clinic(
        slots,
        no_show=draw(st.just(rate) | rates),
        wait_cost=draw(st.sampled_from([0.2, 1, step])),
        overtime_cost=draw(st.sampled_from([0.5, 2])),
        **draw(st.sampled_from(staffing)),
    )


@settings(quick, max_examples=30)
@given(longer_clinics(), st.sampled_from([0.01, 0.9, 20]))
def test_given_the_work_that_the_heuristic_takes_exact_is_never_worse(clinic, limit):
    # The clock is replaced by the count of work, in units that make `limit` the heuristic's due.
    clock, tick = SimpleNamespace(work=0.0, per_second=np.inf), runs.Run.tick

    def counting(run, cells=0, calls=1):
        clock.work += cells + runs.CALL * calls
        tick(run, cells, calls)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs.Run, "tick", counting)
        patch.setattr(
            runs, "time", SimpleNamespace(monotonic=lambda: clock.work / clock.per_second)
        )
        heuristic = solve(clinic, "heuristic")
        due = limit if limit < runs.SHORT_SECONDS else limit / 20
        clock.per_second = clock.work / due * 1.0001
        solution = solve(clinic, time_limit=limit, progress=False)
    assert solution.utility >= heuristic.utility - 1e-9
