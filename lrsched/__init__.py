"""Clinic overbooking: how many patients to book in each slot when some stay away.

>>> clinic = Clinic(slots=6, no_show=0.6)
>>> best = solve(clinic)
>>> best.schedule, best.optimal
((2, 1, 2, 1, 1, 2), True)
"""

from typing import Any

from lrsched import _moved  # noqa: F401
from lrsched.model.clinic import Clinic
from lrsched.model.evaluation import Evaluation, evaluate
from lrsched.model.service import service_from_durations, service_from_moments
from lrsched.sessions import evaluate_sessions, solve_sessions
from lrsched.simulation import simulate, simulate_day
from lrsched.solvers.dual import DualSolution, dual_bound, solve_dual
from lrsched.solvers.methods import solve
from lrsched.solvers.solution import Iteration, Solution

__all__ = [
    "Clinic",
    "DualSolution",
    "Evaluation",
    "Iteration",
    "Solution",
    "dual_bound",
    "evaluate",
    "evaluate_sessions",
    "service_from_durations",
    "service_from_moments",
    "simulate",
    "simulate_day",
    "solve",
    "solve_dual",
    "solve_sessions",
]


def __getattr__(name: str) -> Any:
    # A released name. The log reader is one of the tools, and loads pandas.
    if name == "estimate":
        from lrsched_tools.logs import estimate

        return estimate
    raise AttributeError(f"module 'lrsched' has no attribute {name!r}")
