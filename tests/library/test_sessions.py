"""Days with breaks: their sessions are evaluated and solved as one day."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrsched import Clinic, evaluate, solve
from lrsched.sessions import evaluate_sessions, solve_sessions

LUNCH = ("11:30", 30, "12:30-13:30")


def test_lunch_cuts_the_day_into_two_mornings():
    clinic, clock = Clinic(32, 0.2, 1, 0.1, 1.5), ("08:30", 15, ["12:30-13:30"])
    day, half = solve_sessions(clinic, *clock), solve(clinic.replace(slots=16))
    assert day.schedule == 2 * half.schedule and day.optimal
    assert day.utility == pytest.approx(2 * half.utility)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([0, 0.2, 0.5, 0.9, 1]), min_size=5, max_size=5),
    st.lists(st.integers(0, 2), min_size=5, max_size=5),
    st.sampled_from([0, 0.3, 2]),
    st.sampled_from([0, 0.4]),
    st.data(),
)
def test_three_sessions_against_brute_force(no_show, caps, wait_cost, walk_ins, data):
    clinic = Clinic(5, no_show, 1, wait_cost, 0.8, max_per_slot=caps, walk_ins=walk_ins)
    clock = ("11:30", 30, ["14:00-14:10", "12:30-13:30"])
    worth = []
    for part in (slice(0, 2), slice(2, 3), slice(3, 5)):
        session = Clinic(len(caps[part]), no_show[part], 1, wait_cost, 0.8, walk_ins=walk_ins)
        options = itertools.product(*(range(cap + 1) for cap in caps[part]))
        worth.append({option: evaluate(session, option).utility for option in options})
    days = {sum(parts, ()): sum(map(dict.get, worth, parts)) for parts in itertools.product(*worth)}
    for patients in (None, data.draw(st.integers(0, sum(caps)))):
        allowed = {s: utility for s, utility in days.items() if patients in (None, sum(s))}
        best = solve_sessions(clinic, *clock, patients=patients)
        assert best.optimal and best.utility == pytest.approx(max(allowed.values()), abs=1e-6)
        assert allowed[best.schedule] == pytest.approx(best.utility)
        assert evaluate_sessions(clinic, best.schedule, *clock).utility == pytest.approx(
            best.utility
        )
        hurried = solve_sessions(clinic, *clock, patients=patients, time_limit=0)
        assert hurried.bound >= best.utility - 1e-9 and hurried.schedule in allowed
        assert not hurried.optimal or hurried.utility == pytest.approx(best.utility, abs=1e-6)


def test_patients_go_where_they_are_worth_most():
    clinic = Clinic(4, [0.7, 0.7, 0, 0])
    assert solve_sessions(clinic, *LUNCH, patients=2).schedule == (0, 0, 1, 1)
    assert solve_sessions(clinic, *LUNCH, patients=8).schedule[2:] == (1, 1)


def test_a_method_without_a_bound_claims_none():
    day = solve_sessions(Clinic(4, 0.4), *LUNCH, method="heuristic")
    assert (day.bound, day.gap, day.optimal, day.status) == (None, None, False, "local optimum")
