"""Each claim of book/proofs.md and docs/exact.md, tried on small clinics."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from oracles import ANY_COSTS, booked, bumpy, charge, clinics, falling, quick

from lrsched import Clinic, evaluate
from lrsched.model.dynamics import Model, folded
from lrsched.model.limits import find_limits
from lrsched.solvers.neighbours import Neighbours
from lrsched.solvers.run import Run

few = settings(quick, max_examples=30)
NOISE = 1e-9
THREE = Clinic(3, 0.5, 2, 1, 2)


def splits(clinic):
    """The theorem's first two cases, given convex costs and one no-show rate."""
    return clinic.service is None or not callable(clinic.wait_cost)


def covered(clinic):
    return splits(clinic) or not np.any(clinic.walk_ins)


COVERED = clinics(convex=True).filter(covered)
SPLIT = clinics(convex=True).filter(splits)


def totals(schedule):
    return np.cumsum([0, *schedule])


def cost(clinic, z):
    return -evaluate(clinic.replace(max_per_slot=None), np.diff(z)).utility


@st.composite
def crossing(draw, clinic_strategy):
    """A clinic, and the totals of two of its schedules, neither wholly above the other."""
    clinic = draw(clinic_strategy.filter(lambda c: c.slots > 1)).replace(max_per_slot=3)
    z, other = (totals(draw(booked(st.just(clinic)))[1]) for _ in range(2))
    low, high = (z - other).min(), (z - other).max()
    assume(high - low > 1)
    return clinic, z, other + draw(st.integers(low + 1, high - 1))


def saving(function, z, other):
    """What the two outlines cost less than the two schedules."""
    outlines = function(np.maximum(z, other)) + function(np.minimum(z, other))
    return function(z) + function(other) - outlines


def waiting_to_come(clinic, x):
    """Ψ(x), and the constant by which a patient's waiting cost exceeds the rise in Ψ."""
    if clinic.service is None:
        least = charge(clinic.wait_cost, 0)
        return sum(charge(clinic.wait_cost, i // clinic.doctors) - least for i in range(x)), least
    mean, square = (np.arange(len(clinic.service)) ** n @ clinic.service for n in (1, 2))
    rate = clinic.wait_cost / (2 * clinic.slot_length * mean)
    return rate * x**2, -rate * square


def terms(clinic, z):
    """The cost slot by slot, as the appendix writes it; the last slot has the closing term."""
    model, queue, result = Model(clinic), np.ones(1), []
    for j, booking in enumerate(np.diff(z)):
        step = model.slot(j, int(booking))
        load = np.convolve(queue, step.work)
        held = np.array([waiting_to_come(clinic, y)[0] for y in range(len(load))])
        left = np.maximum(np.arange(len(load)) - model.capacity, 0)
        linear = (waiting_to_come(clinic, 0)[1] - clinic.benefit) * step.arrivals
        result.append(load @ (held - held[left]) + linear)
        queue = np.bincount(left, load)
    result[-1] += queue @ (held[: len(queue)] + model.overtime_cost(len(queue)))
    return np.array(result)


def test_the_table_of_two_uncrossed_schedules():
    text = (Path(__file__).parents[3] / "book" / "proofs.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| ([\d ]+) \| ([\d ]+) \| \$(-[\d.]+)\$ \|", text)
    z, other, upper, lower = (np.array(row[0].split(), dtype=int) for row in rows)
    assert (upper == np.maximum(z, other)).all() and (lower == np.minimum(z, other)).all()
    for these, (_, schedule, printed) in zip((z, other, upper, lower), rows, strict=True):
        assert " ".join(map(str, np.diff(these))) == schedule
        assert cost(THREE, these) == pytest.approx(float(printed))


@few
@given(crossing(COVERED))
def test_the_cost_is_submodular_and_the_outlines_keep_to_the_caps(case):
    clinic, z, other = case
    assert saving(lambda these: cost(clinic, these), z, other) > -NOISE
    assert set(np.diff([np.maximum(z, other), np.minimum(z, other)]).flat) <= {0, 1, 2, 3}


@few
@given(crossing(SPLIT))
def test_the_slots_terms_add_up_to_the_cost_and_each_is_submodular(case):
    clinic, z, other = case
    assert terms(clinic, z).sum() == pytest.approx(cost(clinic, z), abs=NOISE)
    assert saving(lambda these: terms(clinic, these), z, other).min() > -NOISE


def test_waiting_charged_on_arrival_is_not_submodular_slot_by_slot():
    def on_arrival(z):
        day = Model(THREE).day(np.diff(z).tolist())
        return np.array([-before @ step.reward(len(before)) for step, before, _ in day])

    z, other = np.array([1, 2, 3, 4]), np.array([0, 2, 4, 4])
    assert saving(on_arrival, z, other).min() < -0.01 < saving(on_arrival, z, other).sum()


@few
@given(booked(clinics(convex=True)))
def test_the_solver_splits_the_day_into_these_terms_and_only_where_they_are_proved(case):
    clinic, schedule = case
    model = Model(clinic)
    near = Neighbours(Run(model, find_limits(model), 1e-6))
    parts = near.chain(schedule, np.zeros(clinic.slots + 1, dtype=np.intp), 1)[:, 0]
    if splits(clinic):
        assert -parts == pytest.approx(terms(clinic, totals(schedule)), abs=NOISE)
    else:
        assert len(parts) == 1


@few
@given(clinics(), ANY_COSTS)
@example(Clinic(4, [0.3, 1, 0.3, 0.3], walk_ins=0.2), 0.5)
def test_the_solver_claims_convexity_only_where_every_small_square_is_submodular(clinic, wait):
    clinic = clinic.replace(wait_cost=wait, max_per_slot=2)
    model = Model(clinic)
    limits = find_limits(model)
    assume(limits.convex)
    utility = {s: model.utility(s) for s in itertools.product(*(range(c + 1) for c in limits.caps))}
    raises = np.diff(np.eye(clinic.slots + 1, dtype=int))
    for s, (one, two) in itertools.product(utility, itertools.combinations(raises, 2)):
        corners = [utility.get(tuple(s + change)) for change in (one, two, one + two)]
        if None not in corners:
            assert corners[0] + corners[1] <= utility[s] + corners[2] + NOISE


@few
@given(crossing(COVERED), st.data())
def test_layers_and_marginal_losses_bound_every_other_schedule(case, data):
    clinic, z, other = case
    # One more in every slot keeps every move from making a booking negative.
    z, other = z + np.arange(len(z)), other + np.arange(len(z))
    pile = other - z - (other - z).min()
    layers = sum(cost(clinic, z + (pile > k)) - cost(clinic, z) for k in range(pile.max()))
    rank = np.array(data.draw(st.permutations(range(len(z)))))
    zeta = np.diff([cost(clinic, z + (rank < k)) for k in range(len(z) + 1)])[rank]
    assert cost(clinic, other) - cost(clinic, z) >= layers - NOISE
    assert layers >= zeta @ pile - NOISE
    per_booking = zeta[::-1].cumsum()[::-1][1:]
    assert per_booking @ np.diff(other - z) == pytest.approx(zeta @ pile, abs=NOISE)


@few
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 7)), min_size=1), st.integers(1, 3))
def test_loads_and_waits_are_the_maxima_that_the_proofs_use(gaps_and_work, capacity):
    gaps, work = np.array(gaps_and_work).T
    brought, times = totals(work), gaps.cumsum()
    left = free = 0
    for k in range(len(work)):
        load = left + work[k]
        assert load == max(brought[k + 1] - brought[i] - (k - i) * capacity for i in range(k + 1))
        left = max(load - capacity, 0)
        start = max(free, times[k])
        assert start == max(times[i] + brought[k] - brought[i] for i in range(k + 1))
        free = start + work[k]


@few
@given(booked(clinics(most_slots=3, most_booked=2)), st.randoms(use_true_random=False))
def test_any_grouping_gives_a_bound_and_no_grouping_is_exact(case, random):
    clinic, schedule = case
    model = Model(clinic)
    size = 1 + sum(len(model.slot(j, 2).work) for j in range(clinic.slots))
    exact = merged = -model.overtime_cost(size)[None]
    for j in reversed(range(1, clinic.slots)):
        exact, merged = (
            np.vstack([model.slot(j, a).value(rows, size) for a in range(3)])
            for rows in (exact, merged)
        )
        group = np.array([random.randrange(2) for _ in merged])
        merged = np.array([merged[group == g].max(axis=0) for g in set(group)])
    completions = itertools.product(range(3), repeat=clinic.slots - 1)
    best = max(model.utility((schedule[0], *rest)) for rest in completions)
    first = model.slot(0, schedule[0])
    assert first.value(exact, 1).max() == pytest.approx(best, abs=NOISE)
    assert first.value(merged, 1).max() >= best - NOISE


def test_a_dominated_node_never_gains_more_than_the_one_that_dominates_it():
    model = Model(Clinic(7, [0.5, 0.3, 0.4, 0.6, 0.2, 0.5, 0.4], 1, 0.2, 1))
    size, completions = 15, -model.overtime_cost(15)[None]
    for j in (6, 5):
        completions = model.booking_values(j, completions, size, 2).reshape(-1, size)
    bounding = completions.reshape(3, 3, size).max(axis=1)
    days = [list(model.day(start)) for start in itertools.product(range(3), repeat=5)]
    earned = np.array([sum(q @ step.reward(len(q)) for step, q, _ in day) for day in days])
    queues = np.array([folded(day[-1][2], size) for day in days])
    utilities = earned[:, None] + queues @ completions.T
    best = np.quantile(utilities, 0.8)
    at_most, gains = earned[:, None] + queues @ bounding.T - best, utilities - best
    dropped = 0
    for other, queue in enumerate(queues):
        share = (queues[:, queue > 0] / queue[queue > 0]).min(axis=1, keepdims=True)
        dominated = (at_most <= np.maximum(share * at_most[other], 0)).all(axis=1)
        assert (gains[dominated] <= np.maximum(gains[other], 0) + NOISE).all()
        dropped += (dominated & (share[:, 0] < 0.99) & (gains.max(axis=1) > 0)).sum()
    assert dropped > 20


@few
@given(booked(clinics()), st.sampled_from([0.2, 1.5]))
def test_once_the_doctor_cannot_be_idle_what_follows_is_at_most_quadratic(case, rate):
    clinic = case[0].replace(doctors=1, wait_cost=rate, overtime_cost=2 * rate)
    model, size = Model(clinic), 500
    day, to_come = -model.overtime_cost(size), model.wait_to_come(size)
    for j in reversed(range(clinic.slots)):
        step = model.slot(j, case[1][j])
        day, to_come = step.value(day, size), step.value(to_come, size)
    busy = slice(clinic.slots * model.capacity, 30)
    assert np.diff(day[busy], 2) == pytest.approx(0, abs=NOISE)
    assert np.diff(to_come[busy], 3) == pytest.approx(0, abs=NOISE)


@few
@given(booked(clinics()))
def test_a_booking_beyond_the_derived_cap_never_gains(case):
    clinic, schedule = case[0].replace(max_per_slot=12), case[1]
    assume(not {clinic.wait_cost, clinic.overtime_cost} & {falling, bumpy})
    model = Model(clinic)
    for j, cap in enumerate(find_limits(model).caps):
        full, over = (model.utility((*schedule[:j], a, *schedule[j + 1 :])) for a in (cap, cap + 1))
        assert cap == 12 or over <= full + NOISE


@few
@given(booked(clinics()), st.integers(1, 3), st.sampled_from([0.2, 1.5]))
def test_folding_flatters_a_schedule_by_no_more_than_its_fold_error(case, size, rate):
    clinic, schedule = case[0].replace(wait_cost=rate, overtime_cost=1), case[1]
    model, unit = Model(clinic), clinic.slot_length or 1
    steps = [model.slot(j, a) for j, a in enumerate(schedule)]
    queue, utility, fold_error = np.ones(1), 0, 0
    for j, step in enumerate(steps):
        utility += queue @ step.reward(len(queue))
        after = step.advance(queue)
        lost = after @ np.maximum(np.arange(len(after)) - (size - 1), 0)
        fold_error += lost * (rate * sum(later.arrivals for later in steps[j + 1 :]) + 1) / unit
        queue = folded(after, size)
    flattery = utility - queue @ model.overtime_cost(size) - model.utility(schedule)
    assert -NOISE <= flattery <= fold_error + NOISE


@few
@given(clinics(convex=True), st.integers(1, 4))
def test_cutting_the_queue_short_never_lowers_a_bound(clinic, short):
    model = Model(clinic)

    def bound(size):
        values = -model.overtime_cost(size)
        for j in reversed(range(clinic.slots)):
            values = model.booking_values(j, values, size, 3).max(axis=0)
        return values[0]

    assert bound(short) >= bound(300) - NOISE
