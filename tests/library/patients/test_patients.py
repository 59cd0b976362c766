"""Patients who differ, against enumeration of who comes, in what order, and where they sit."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import ANY_COSTS, NO_SHOWS, RATES, charge, quick

from lrsched import Clinic, evaluate, solve
from lrsched.patients import book_callers, evaluate_patients, place_patients, search

WEIGHTS = st.sampled_from([1, 0, 0.4, 3])
CLINIC = Clinic(4, 0.3, wait_cost=0.5, overtime_cost=2.5)


@st.composite
def cases(draw, most=5):
    """A small clinic, its patients' risks and weights, and room for them all."""
    slots = draw(st.sampled_from([3, 2, 1]))
    count = draw(st.sampled_from(range(most, -1, -1)))
    caps = draw(st.none() | st.lists(st.integers(0, 3), min_size=slots, max_size=slots))
    caps = caps if caps and sum(caps) >= count else None
    clinic = Clinic(slots, 0.5, draw(RATES), draw(RATES), draw(ANY_COSTS), caps)
    return clinic, [draw(NO_SHOWS) for _ in range(count)], [draw(WEIGHTS) for _ in range(count)]


def by_slot(values, slot_of, slots):
    return [[v for v, at in zip(values, slot_of, strict=True) if at == j] for j in range(slots)]


def worth(clinic, no_shows, weights, slot_of):
    arranged = (by_slot(values, slot_of, clinic.slots) for values in (no_shows, weights))
    return evaluate_patients(clinic, *arranged).utility


def fits(clinic, slot_of):
    return all(slot_of.count(j) <= cap for j, cap in enumerate(clinic.max_per_slot or ()))


def brute_force(clinic, no_shows, weights):
    placements = itertools.product(range(clinic.slots), repeat=len(no_shows))
    return max(worth(clinic, no_shows, weights, p) for p in placements if fits(clinic, p))


def enumerated(clinic, no_shows, weights, slot_of):
    """The mean utility, and each patient's mean wait, over every attendance and every order."""
    people = range(len(no_shows))
    lines = by_slot(people, slot_of, clinic.slots)
    orders = list(itertools.product(*map(itertools.permutations, lines)))
    utility, waits = 0, np.zeros(len(no_shows))
    for comes, order in itertools.product(itertools.product([0, 1], repeat=len(people)), orders):
        chance = math.prod(1 - s if c else s for s, c in zip(no_shows, comes, strict=True))
        chance, free = chance / len(orders), 0
        for i in itertools.chain(*order):
            if comes[i]:
                wait = max(free - slot_of[i], 0)
                free = slot_of[i] + wait + 1
                waits[i] += chance * wait
                utility += chance * (clinic.benefit - weights[i] * clinic.wait_cost * wait)
        utility -= chance * charge(clinic.overtime_cost, max(free - clinic.slots, 0))
    return utility, waits


def test_the_worked_example():
    day = evaluate_patients(CLINIC, [[0.15], [0.3, 0.4], [0.3], [0.25]])
    assert day.utility == pytest.approx(2.5815)
    assert day.waits == tuple(map(pytest.approx, [(0,), (0.3, 0.35), (0.42,), (0.294,)]))
    best = place_patients(CLINIC, [0.15, 0.25, 0.3, 0.3, 0.4])
    assert best.slot_of in [(0, 3, 2, 1, 1), (0, 3, 1, 2, 1)]
    assert (best.utility, best.bound) == pytest.approx((2.5815, 2.5815)) and best.optimal


@quick
@given(cases(), st.randoms(use_true_random=False))
def test_evaluation_agrees_with_enumeration(case, random):
    clinic, no_shows, weights = case
    slot_of = [random.randrange(clinic.slots) for _ in no_shows]
    utility, waits = enumerated(*case, slot_of)
    risks = by_slot(no_shows, slot_of, clinic.slots)
    day = evaluate_patients(clinic, risks, by_slot(weights, slot_of, clinic.slots))
    assert day.utility == pytest.approx(utility, abs=1e-12)
    for j, expected in enumerate(by_slot(waits, slot_of, clinic.slots)):
        assert (1 - np.array(risks[j])) * day.waits[j] == pytest.approx(expected, abs=1e-12)


@quick
@given(st.lists(st.integers(0, 4), min_size=1, max_size=6), NO_SHOWS, RATES, ANY_COSTS)
def test_patients_who_are_alike_are_the_books_model(schedule, no_show, wait_cost, overtime_cost):
    clinic = Clinic(len(schedule), no_show, 2, wait_cost, overtime_cost)
    day = evaluate_patients(clinic.replace(no_show=0.9), [[no_show] * a for a in schedule])
    for name in ("utility", "patients_seen", "mean_wait", "overtime"):
        assert getattr(day, name) == pytest.approx(getattr(evaluate(clinic, schedule), name))


@settings(quick, max_examples=40)
@given(cases())
def test_placement_agrees_with_brute_force(case):
    best = place_patients(*case, time_limit=None, progress=False)
    optimum = brute_force(*case)
    assert best.optimal and best.bound >= optimum - 1e-9 and fits(case[0], best.slot_of)
    assert best.utility == pytest.approx(optimum, abs=1e-6)
    utility, waits = enumerated(*case, best.slot_of)
    assert best.utility == pytest.approx(utility)
    assert (1 - np.array(case[1])) * best.waits == pytest.approx(waits, abs=1e-12)


@pytest.mark.parametrize("grid", [(1, 1, 2), (2, 1, 4), (3, 1, 1), (2, 2, 4)])
@settings(quick, max_examples=12)
@given(case=cases())
def test_bounds_from_fewer_kinds_are_valid(grid, case):
    real_work = search._work

    def only_the_grid(draws, width, slots):
        return math.inf if width == 99 else real_work(draws, width, slots)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "ROUGH", [grid])
        patch.setattr(search, "EXACT_WIDTHS", [99])
        patch.setattr(search, "_work", only_the_grid)
        # Without a local search, the bound is not lifted to a good placement's utility.
        patch.setattr(search, "_climb", lambda *_: None)
        found = place_patients(*case, time_limit=None, progress=False)
    assert found.bound >= brute_force(*case) - 1e-9


def test_too_many_kinds_give_a_good_placement_and_no_claim(monkeypatch):
    clinic, no_shows = Clinic(5, 0, 1, 0.3, 1.5), np.linspace(0.05, 0.55, 7)
    proven = place_patients(clinic, no_shows, time_limit=None, progress=False)
    monkeypatch.setattr(search, "QUICK_WORK", 0)
    monkeypatch.setattr(search, "MAX_WORK", 5e4)
    found = place_patients(clinic, no_shows, time_limit=None, progress=False)
    assert (proven.optimal, found.optimal, found.status) == (True, False, "size limit")
    assert 0.995 * proven.utility < found.utility <= proven.utility + 1e-9
    assert proven.utility < found.bound < 1.1 * proven.utility
    assert "not proven" in repr(found)


def test_with_no_time_everyone_still_gets_a_slot():
    clinic = Clinic(12, 0, max_per_slot=[0, 2] * 6)
    found = place_patients(clinic, np.linspace(0.1, 0.5, 11), time_limit=0)
    assert (found.status, found.optimal, len(found.slot_of)) == ("time limit", False, 11)
    assert fits(clinic, found.slot_of) and found.utility < found.bound == pytest.approx(7.7)


def test_sixteen_patients_in_twelve_slots_are_proven():
    clinic = Clinic(12, 0.3, 1, 0.3, 1.5)
    alike = solve(clinic, patients=16, time_limit=None).utility
    options = {"time_limit": None, "progress": False}
    assert place_patients(clinic, [0.3] * 16, **options).utility == pytest.approx(alike)
    # Two risks so close that the optimum is known, and very many placements nearly tie.
    best = place_patients(clinic, [0.3 - 1e-5, 0.3 + 1e-5] * 8, **options)
    assert best.optimal and best.utility == pytest.approx(alike, abs=1e-3)


@quick
@given(cases(most=7))
def test_each_caller_gets_the_slot_that_adds_most(case):
    clinic, no_shows, weights = case
    slot_of, so_far = (), worth(clinic, [], [], [])
    for n in range(1, len(no_shows) + 1):
        options = [(*slot_of, j) for j in range(clinic.slots) if fits(clinic, (*slot_of, j))]
        values = [worth(clinic, no_shows[:n], weights[:n], option) for option in options]
        if max(values) <= so_far + 1e-11:
            break
        so_far = max(values)
        slot_of = next(o for o, v in zip(options, values, strict=True) if v > so_far - 1e-11)
    booked = book_callers(*case)
    assert (booked.slot_of, booked.optimal, booked.bound) == (slot_of, False, None)
    assert booked.utility == pytest.approx(so_far)
    assert (booked.status == "all booked") == (len(slot_of) == len(no_shows))


def test_callers_are_turned_away_from_a_full_book():
    assert book_callers(Clinic(2, 0, max_per_slot=[0, 1]), [0.9] * 3).slot_of == (1,)


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"doctors": 2}, "doctors"),
        ({"service": (0, 0.5, 0.5), "slot_length": 2}, "service"),
        ({"walk_ins": (0, 0, 0.5, 0)}, "walk_ins"),
        ({"wait_cost": abs}, "wait_cost"),
    ],
)
@pytest.mark.parametrize("call", [evaluate_patients, place_patients, book_callers])
def test_other_clinics_are_refused_by_name(call, changes, name):
    with pytest.raises(ValueError, match=f"combined with [a-z ]*{name}"):
        call(CLINIC.replace(**changes), [])


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (evaluate_patients, ([[0.1]],), "no_shows has 1 values? for 4 slots"),
        (evaluate_patients, ([0.1] * 4,), "no_shows in slot 1 must be a list"),
        (evaluate_patients, (0.1,), "no_shows must hold a list"),
        (evaluate_patients, ([[], [0.1, 30], [], []],), "slot 2 for patient 2 .* write 0.3"),
        (evaluate_patients, ([[0.1]] * 4, [[1], [], [1], [1]]), "weights in slot 2 has length 0"),
        (evaluate_patients, ([[0.1] * 60] * 4,), "number of patients is 240"),
        (place_patients, ([0.1, math.nan],), "no_shows for patient 2 must be finite"),
        (place_patients, ([0.1], [-1]), "weights for patient 1 must not be negative"),
        (place_patients, ([0.1], 2), "weights must be a list"),
        (place_patients, ({0.1, 0.2},), "no_shows must be a list"),
        (book_callers, (itertools.repeat(0.1),), "more than 200 patients"),
    ],
)
def test_bad_patients(call, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(CLINIC, *arguments)


def test_bad_requests():
    with pytest.raises(ValueError, match="length 5, but max_per_slot allows 4"):
        place_patients(CLINIC.replace(max_per_slot=1), [0.1] * 5)
    with pytest.raises(ValueError, match="time_limit"):
        place_patients(CLINIC, [0.1], time_limit=-1)
    with pytest.raises(ValueError, match="slots is 501"):
        book_callers(Clinic(501, 0), [0.1])
    with pytest.raises(TypeError, match="clinic must be a Clinic"):
        place_patients(4, [0.1])
