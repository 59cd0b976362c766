"""Tables that set schedules side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lrsched.model.clinic import Clinic
from lrsched.model.evaluation import evaluate
from lrsched.solvers.methods import solve
from lrsched.solvers.solution import Solution, relative_gap

MEASURES = (
    "utility",
    "patients_seen",
    "mean_wait",
    "overtime",
    "overtime_probability",
    "idle_time",
)


def optimum(clinic: Clinic, **options: Any) -> Solution:
    """Solve a clinic, and accept nothing but a proven optimum.

    Parameters
    ----------
    clinic
        The clinic to book.
    **options
        Passed to :func:`lrsched.solve`.

    Returns
    -------
    Solution
        An optimal schedule, with its utility f*.

    Raises
    ------
    ValueError
        If no proof was found.

    Examples
    --------
    >>> optimum(Clinic(slots=4, no_show=0.6)).schedule
    (2, 1, 2, 1)
    """
    solution = solve(clinic, **options)
    if not solution.optimal:
        raise ValueError(
            f"no optimum was proven for {clinic.slots} slots ({solution.status}, gap "
            f"{solution.gap or 0:.2%}); use fewer slots, or call solve for the best schedule found"
        )
    return solution


def compare(
    clinic: Clinic, schedules: Mapping[Any, Sequence[int]], key: str = "rule"
) -> pd.DataFrame:
    """Evaluate several schedules in one clinic.

    Parameters
    ----------
    clinic
        The clinic.
    schedules
        Each schedule's bookings a_1, ..., a_N, under its name.
    key
        The heading of the names.

    Returns
    -------
    pandas.DataFrame
        A row for each name, with ``booked``, ``utility``, ``patients_seen``, ``mean_wait``,
        ``overtime``, ``overtime_probability`` and ``idle_time``. Times are in slots.

    Raises
    ------
    ValueError
        If a schedule does not fit the clinic.

    Examples
    --------
    >>> rules = {"safe": [1, 1], "bold": [2, 2]}
    >>> compare(Clinic(slots=2, no_show=0.5), rules).patients_seen.to_dict()
    {'safe': 1.0, 'bold': 2.0}
    """
    days = (evaluate(clinic, schedule) for schedule in schedules.values())
    rows = [
        {"booked": sum(day.schedule)} | {name: getattr(day, name) for name in MEASURES}
        for day in days
    ]
    return pd.DataFrame(rows, index=pd.Index(list(schedules), name=key))


def split_gap(clinics: pd.DataFrame) -> pd.DataFrame:
    """Cut the Lagrangian algorithm's optimality gap into its three parts.

    Parameters
    ----------
    clinics
        :func:`side_by_side` of a grid that was run with the Lagrangian and exact methods.

    Returns
    -------
    pandas.DataFrame
        The table with three more columns: ``unconverged`` for bound − D*, ``inherent`` for
        D* − f*, and ``missed`` for the shortfall f* − f(s). Each is divided as ``gap`` is, so that
        they add up to it.

    Examples
    --------
    >>> run = pd.DataFrame({"bound": [10], "dual_bound": 9, "exact": 7, "lagrangian": 4})
    >>> split_gap(run)[["unconverged", "inherent", "missed"]].values.tolist()
    [[0.1, 0.2, 0.3]]
    """
    divisor = clinics[["bound", "lagrangian"]].abs().max(axis=1).replace(0, 1)
    return clinics.assign(
        unconverged=(clinics.bound - clinics.dual_bound) / divisor,
        inherent=(clinics.dual_bound - clinics.exact) / divisor,
        missed=(clinics.exact - clinics.lagrangian) / divisor,
    )


def one_per_slot_utility(clinics: pd.DataFrame) -> pd.Series:
    """πN(1 − σ): with one patient per slot there is no waiting and no overtime."""
    return clinics.benefit * clinics.slots * (1 - clinics.no_show)


def fallback_gap(clinics: pd.DataFrame) -> pd.Series:
    """The Lagrangian algorithm's optimality gap, had it also tried one patient per slot.

    Parameters
    ----------
    clinics
        :func:`side_by_side` of a grid that was run with the Lagrangian method.

    Returns
    -------
    pandas.Series
        For each clinic, (bound − utility) / bound for the better of the two schedules.

    Examples
    --------
    >>> run = {"slots": [4], "no_show": 0.5, "benefit": 1, "bound": 4, "lagrangian": 1}
    >>> fallback_gap(pd.DataFrame(run)).tolist()
    [0.5]
    """
    utility = one_per_slot_utility(clinics).clip(lower=clinics.lagrangian)
    return pd.Series(map(relative_gap, clinics.bound, utility), clinics.index)
