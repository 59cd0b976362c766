"""The heuristic and the hybrid against a search written out plainly."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from oracles import brute_force, clinics, quick

from lrsched import Clinic, evaluate, solve
from lrsched.relaxation import Relaxation
from lrsched.solvers import rows


def plain_search(clinic, start):
    caps, unit = Relaxation(clinic).caps, np.eye(clinic.slots, dtype=int)
    schedule = np.minimum(start, caps)
    for changes in ([*-unit, *unit], [to - out for out, to in itertools.permutations(unit, 2)]):
        while True:
            near = [s for s in (schedule + c for c in changes) if ((s >= 0) & (s <= caps)).all()]
            best = max([schedule, *near], key=lambda s: round(evaluate(clinic, s).utility, 10))
            if best is schedule:
                break
            schedule = best
    return tuple(schedule)


@quick
@given(clinics(most_slots=5))
def test_heuristic_takes_the_same_path_as_a_plain_search(clinic):
    solution = solve(clinic, "heuristic")
    assert solution.schedule == plain_search(clinic, [clinic.doctors] * clinic.slots)
    assert (solution.bound, solution.gap, solution.optimal) == (None, None, False)


@pytest.mark.parametrize("dense_states", [0, 256])
def test_hybrid_is_the_search_from_the_relaxations_schedule(dense_states, monkeypatch):
    monkeypatch.setattr(rows, "FEW_STATES", dense_states)
    monkeypatch.setattr(rows, "MAX_DENSE_STATES", dense_states)
    clinic = Clinic(10, 0.8, 2, 1, 4)
    relaxed, hybrid = solve(clinic, "lagrangian"), solve(clinic, "hybrid")
    assert hybrid.schedule == plain_search(clinic, relaxed.schedule) != relaxed.schedule
    assert hybrid.bound == relaxed.bound


@quick
@given(clinics(most_slots=3))
def test_the_papers_methods_bracket_the_optimum_of_any_clinic(clinic):
    relaxed, hybrid = (solve(clinic, method, max_iter=15) for method in ("lagrangian", "hybrid"))
    optimum = brute_force(clinic)
    assert relaxed.utility <= hybrid.utility <= optimum + 1e-9 <= hybrid.bound + 2e-9
    assert not hybrid.optimal or hybrid.utility == pytest.approx(optimum, abs=1e-6)
