"""When the last patient leaves: against enumeration, the simulator and published results."""

import itertools
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import NO_SHOWS, binomial, booked, clinics, in_slot, quick

from lrsched import Clinic, Evaluation, evaluate, evaluate_sessions, service_from_moments, simulate
from lrsched.patients import evaluate_patients


def enumerated(clinic, schedule, opens=None, most_walk_ins=0):
    """The mean over every number of arrivals in each slot, and every length of consultation."""
    units = clinic.slot_length or 1
    lengths = [(k / units, p) for k, p in enumerate(clinic.service or (0, 1)) if p]
    slots = []
    for j, a in enumerate(schedule):
        q, mean = 1 - in_slot(clinic.no_show, j), in_slot(clinic.walk_ins, j)
        chances = [binomial(a, m, q) for m in range(a + 1)]
        counts = range(most_walk_ins + 1 if mean else 1)
        poisson = [math.exp(-mean) * mean**n / math.factorial(n) for n in counts]
        slots.append(enumerate(np.convolve(chances, poisson)))
    total = 0
    for pattern in itertools.product(*slots):
        arrivals = np.repeat(opens or range(clinic.slots), [count for count, _ in pattern])
        for visits in itertools.product(lengths, repeat=len(arrivals)):
            free = [0] * clinic.doctors
            for arrival, (length, _) in zip(arrivals, visits, strict=True):
                free.sort()
                free[0] = max(free[0], arrival) + length
            total += max(free) * math.prod(p for _, p in pattern + visits)
    return total


@pytest.mark.parametrize(
    ("clinic", "schedule", "finish"),
    [
        (Clinic(2, 0.5), [1, 1], 1.25),
        (Clinic(3, 0.5), [0, 0, 0], 0),
        (Clinic(3, 1), [2, 2, 2], 0),
        (Clinic(3, 0), [1, 0, 0], 1),
        (Clinic(2, 0, doctors=3), [0, 7], 4),
        (Clinic(3, 0, service=[1], slot_length=4), [0, 0, 2], 2),  # They leave as they come.
    ],
)
def test_by_hand(clinic, schedule, finish):
    assert evaluate(clinic, schedule).finish_time == finish


@quick
@given(booked(clinics(most_slots=3, most_booked=2, walk_ins=False)))
def test_against_enumeration(case):
    assert evaluate(*case).finish_time == pytest.approx(enumerated(*case), abs=1e-12)


@pytest.mark.parametrize(
    "staffing",
    [{}, {"doctors": 2}, {"doctors": 3}, {"service": (0.5, 0, 0, 0.5), "slot_length": 2}],
)
def test_walk_ins_against_enumeration(staffing):
    clinic, schedule = Clinic(3, (0.2, 0.5, 0.1), walk_ins=(0, 0.1, 0), **staffing), [3, 0, 1]
    expected = enumerated(clinic, schedule, most_walk_ins=6)
    assert evaluate(clinic, schedule).finish_time == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "staffing", [{}, {"doctors": 3}, {"service": (0.2, 0.3, 0.1, 0.4), "slot_length": 2}]
)
def test_against_the_simulator(staffing):
    clinic = Clinic(6, np.linspace(0.1, 0.8, 6), walk_ins=(0.5, 0, 1, 0, 0.2, 0.1), **staffing)
    schedule = [5, 0, 2, 4, 0, 1]
    days = simulate(clinic, schedule, 100_000).finish_time
    assert evaluate(clinic, schedule).finish_time == pytest.approx(days.mean(), abs=4 * days.sem())


@quick
@given(booked(clinics(most_slots=3, most_booked=2, walk_ins=False)))
def test_breaks_count_on_the_clock(case):
    # A 10-minute slot on each hour, so that no session outlasts the break after it.
    clinic, schedule = case
    breaks = ["08:10-09:00", "09:10-10:05"][: clinic.slots - 1]
    expected = enumerated(clinic, schedule, opens=[0, 6, 12.5][: clinic.slots])
    day = evaluate_sessions(clinic, schedule, "08:00", 10, breaks)
    assert day.finish_time == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("no_show", [0, 0.1, 0.6])
def test_an_overrun_can_outlast_the_next_session(no_show):
    # Sessions open at 0 and 2.5 slots, and each patient takes one slot.
    q = 1 - no_show
    cases = itertools.product(range(6), range(3))
    expected = sum(
        binomial(5, m, q) * binomial(2, n, q) * max(m, 2.5 + n if n else 0) for m, n in cases
    )
    day = evaluate_sessions(Clinic(2, no_show), [5, 2], "12:00", 10, "12:10-12:25")
    assert day.finish_time == pytest.approx(expected, abs=1e-12)


def test_a_walk_in_after_the_break_ends_the_day():
    clinic = Clinic(2, 0, walk_ins=(0, 0.5))
    day = evaluate_sessions(clinic, [1, 0], "12:00", 30, "12:30-13:30")
    empty = math.exp(-0.5)
    assert day.finish_time == pytest.approx(empty * 1 + (1 - empty) * 3 + 0.5)


@quick
@given(st.lists(st.lists(NO_SHOWS, max_size=2), min_size=1, max_size=3))
def test_patients_who_differ_against_enumeration(no_shows):
    # Each patient is given a slot of their own, which opens when their real slot does.
    risks = [1, *itertools.chain(*no_shows)]
    opens = [0, *(j for j, group in enumerate(no_shows) for _ in group)]
    expected = enumerated(Clinic(len(risks), risks), [1] * len(risks), opens)
    day = evaluate_patients(Clinic(len(no_shows), 0), no_shows)
    assert day.finish_time == pytest.approx(expected, abs=1e-12)


def test_an_evaluation_can_be_made_without_it():
    day = evaluate(Clinic(2, 0.5), [1, 1])
    older = Evaluation(*list(asdict(day).values())[:-1])
    assert older == day and math.isnan(older.finish_time)


def kaandorp_and_koole(mean, no_show, weight, minutes):
    """The mean wait, the idle time until the last patient leaves, the overtime, and their cost."""
    exponential = service_from_moments(mean, cv=1, unit=0.25)
    clinic = Clinic(48, no_show, service=exponential, slot_length=20)
    day = evaluate(clinic, [minutes.count(5 * j) for j in range(48)])
    wait, idle = 5 * day.mean_wait, 5 * day.finish_time - mean * day.patients_seen
    return wait, idle, 5 * day.overtime, weight * wait + 0.2 * idle + 5 * day.overtime


# The figures are their Tables 1 and 2. The times are those that the book's search finds.
@pytest.mark.parametrize(
    ("case", "minutes", "published"),
    [
        ((20, 0.1, 0.5), (0, 0, 15, 30, 50, 70, 90, 110, 130, 145), (26.46, 21.86, 7.99, 25.59)),
        ((20, 0.1, 1), (0, 5, 25, 45, 65, 85, 110, 130, 150, 170), (19.9, 36.69, 9.6, 36.83)),
        ((20, 0.1, 2), (0, 10, 30, 50, 75, 100, 125, 150, 175, 195), (15.35, 54.02, 12.61, 54.12)),
        ((20, 0.1, 10), (0, 15, 40, 70, 100, 130, 160, 190, 215, 235), (9.85, 88.58, 29.79, 146)),
        ((18, 0, 2), (0, 10, 30, 55, 75, 100, 125, 150, 175, 195), (13.43, 51.67, 10.04, 47.24)),
        ((36, 0.5, 2), (0, 0, 15, 40, 65, 90, 115, 145, 170, 195), (27.29, 60.66, 28.59, 95.29)),
    ],
)
def test_kaandorp_and_kooles_optima(case, minutes, published):
    assert kaandorp_and_koole(*case, minutes) == pytest.approx(published, rel=0.002)


def test_their_sixteen_patients_can_be_booked_a_little_better():
    minutes = (0, 5, 15, 30, 40, 55, 70, 85, 100, 115, 130, 145, 160, 175, 190, 200)
    assert 0.998 * 42.47 < kaandorp_and_koole(12.5, 0.1, 2, minutes)[-1] < 42.47
