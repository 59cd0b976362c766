"""Results that others have reported, and ours beside them."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import pandas as pd

from lrsched.experiments.grid import run_grid, side_by_side
from lrsched.model.clinic import Clinic
from lrsched.model.evaluation import evaluate
from lrsched.solvers.methods import solve

#: Table 3 has three decimals, so a smaller difference could be its rounding.
PRINT_PRECISION = 1e-3
#: Zacharias and Yunes's working day and their mean consultation, in minutes.
DAY, CONSULTATION = 480, 30


def _reported(name: str) -> pd.DataFrame:
    with (files(__package__) / name).open() as file:
        schedules = {"printed_schedule": lambda text: tuple(map(int, text.split())) or None}
        return pd.read_csv(file, converters=schedules)


#: Figure 6 of Zacharias and Yunes (2020): the least cost, and the patients booked, for each
#: length of slot in minutes and each no-show rate.
FIGURE_6 = {
    (row.slot_minutes, row.no_show): (row.printed_cost, row.printed_booked)
    for row in _reported("zacharias_yunes.csv").itertuples()
}


def printed_table3() -> pd.DataFrame:
    """Table 3 as the manuscript has it, for (π, ω, τ) = (1, 1, 1).

    Returns
    -------
    pandas.DataFrame
        ``slots`` (N), ``no_show`` (σ), ``printed_cap`` (UBˢ), ``printed_schedule``,
        ``printed_dual`` and ``printed_primal``.

    Examples
    --------
    >>> printed_table3().printed_schedule[1]
    (2, 1, 1, 2)
    """
    return _reported("table3.csv")


def compare_table3(known: pd.DataFrame | None = None, **options: Any) -> pd.DataFrame:
    """The manuscript's Table 3, with computed columns beside it.

    Parameters
    ----------
    known
        A :func:`run_grid` table made with the same ``options``. If it holds the Lagrangian and
        exact solutions of all the table's clinics, they are not solved again.
    **options
        Passed to :func:`lrsched.solve`, such as ``max_iter`` or ``step_rule``.

    Returns
    -------
    pandas.DataFrame
        The columns of :func:`printed_table3` and of :func:`side_by_side`, with
        ``lagrangian_schedule``, ``exact_schedule`` and ``utility_of_printed_schedule``. Four more
        judge the manuscript's row: ``primal_matches``, ``primal_unreachable``, ``dual_matches``
        and ``dual_too_low``.

    Examples
    --------
    >>> int(compare_table3(max_iter=1).primal_unreachable.sum())
    9
    """
    table, methods = printed_table3(), ["lagrangian", "exact"]
    wanted = table[["slots", "no_show"]].assign(benefit=1, wait_cost=1, overtime_cost=1)
    results = None if known is None else known[known.method.isin(methods)].merge(wanted)
    if results is None or len(results) < len(methods) * len(table):
        results = run_grid(table.slots, table.no_show, [(1, 1, 1)], methods, **options)
    table = table.merge(side_by_side(results))
    for method, rows in results.groupby("method"):
        found = rows[["slots", "no_show", "schedule"]]
        table = table.merge(found.rename(columns={"schedule": f"{method}_schedule"}))
    worth = table["utility_of_printed_schedule"] = [
        evaluate(Clinic(row.slots, row.no_show), row.printed_schedule).utility
        for row in table.itertuples()
    ]
    table["primal_matches"] = (table.printed_primal - worth).abs() <= PRINT_PRECISION
    table["primal_unreachable"] = table.printed_primal > table.exact + PRINT_PRECISION
    table["dual_matches"] = (table.printed_dual - table.dual_bound).abs() <= PRINT_PRECISION
    table["dual_too_low"] = table.printed_dual < table.dual_bound - PRINT_PRECISION
    return table


def zacharias_yunes_clinic(no_show: float, slot_minutes: int = 30) -> Clinic:
    """The eight-hour day of Zacharias and Yunes (2020).

    Parameters
    ----------
    no_show
        σ, the chance that a booked patient stays away.
    slot_minutes
        The length of a slot. Consultations vary, and take 30 minutes on average.

    Returns
    -------
    Clinic
        A clinic in which their cost, in minutes, is 480 − 30 × the utility.

    Examples
    --------
    >>> zacharias_yunes_clinic(0.2, slot_minutes=15).slots
    32
    """
    from scipy.stats import betabinom

    minutes = betabinom(90, 138 / 31, 276 / 31).pmf(range(91))  # Their consultations' lengths.
    slots, scale = DAY // slot_minutes, slot_minutes / CONSULTATION
    return Clinic(
        slots, no_show, 1, 0.1 * scale, 2 * scale, service=minutes, slot_length=slot_minutes
    )


def compare_zacharias_yunes(slot_minutes: Sequence[int] = (30,)) -> pd.DataFrame:
    """The optima in Figure 6 of Zacharias and Yunes (2020), with ours beside them.

    Their cost is idle time + overtime + 0.1 × total wait, in minutes, over eight hours.

    Parameters
    ----------
    slot_minutes
        Some of 30, 20, 15, 10 and 5. They give three no-show rates for each.

    Returns
    -------
    pandas.DataFrame
        ``slot_minutes`` and ``no_show``; their ``printed_cost``, ``printed_booked`` and, for 30
        minutes, ``printed_schedule``; our ``cost``, ``booked``, ``schedule`` and ``optimal``.

    Raises
    ------
    ValueError
        If they report no such length of slot.

    Examples
    --------
    >>> compare_zacharias_yunes().cost.round(2).tolist()
    [130.77, 116.69, 97.01]
    """
    table = _reported("zacharias_yunes.csv")
    if not slot_minutes or not set(slot_minutes) <= set(table.slot_minutes):
        raise ValueError(f"the slot lengths must be among 30, 20, 15, 10 and 5, not {slot_minutes}")
    table = table[table.slot_minutes.isin(slot_minutes)].reset_index(drop=True)
    clinics = map(zacharias_yunes_clinic, table.no_show, table.slot_minutes)
    found = [solve(clinic, time_limit=None, progress=False) for clinic in clinics]
    table["schedule"] = [best.schedule for best in found]
    table["cost"] = [DAY - CONSULTATION * best.utility for best in found]
    table["optimal"] = [best.optimal for best in found]
    table["booked"] = table.schedule.map(sum)
    first = ["no_show", "printed_schedule", "printed_cost", "schedule", "cost", "optimal"]
    return table[[*first, "slot_minutes", "printed_booked", "booked"]]
