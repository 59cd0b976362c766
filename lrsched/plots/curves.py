"""Line charts of results. A quantity keeps its colour and marker throughout the book."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lrsched.plots import style
from lrsched.plots.style import canvas, legend_above, series, styled
from lrsched.solvers.solution import Solution

__all__ = ["LOOKS", "convergence", "curves", "dilemma", "exceedance", "trade_off"]

#: For results that often coincide with the optimum, which must show from underneath.
THIN = {"linewidth": 0.9, "markersize": 6.5, "mfc": "white", "mew": 1.3, "zorder": 3}
#: The label, colour and marker of each column of results.
LOOKS: dict[str, dict[str, Any]] = {
    "exact": {"label": "Optimum", "color": style.BLUE, "marker": "o", "markersize": 8},
    "relaxed_value": {"label": "Each $L^*(u)$", "color": style.GREY, "linewidth": 0.7},
    "bound": {"label": "Upper bound", "color": style.ORANGE, "marker": "s"},
    "dual_bound": {"label": "Dual bound $D^*$", "color": style.INK, "linestyle": "--"},
    "heuristic": {"label": "Heuristic", "color": style.GREEN, "marker": "^", **THIN},
    "hybrid": {"label": "Hybrid", "color": style.PURPLE, "marker": "x", **THIN},
    "one_per_slot": {"label": "One per slot", "color": style.RED, "marker": "v"},
    "gap": {"label": "Optimality gap, no fall-back", "color": style.ORANGE, "marker": "s"},
    "inherent_gap": {"label": "Duality gap", "color": style.BLUE, "marker": "o"},
    "fallback_gap": {"label": "With the fall-back", "color": style.GREEN, "marker": "^", **THIN},
}
#: With more than this on a line, they would touch.
MOST_MARKERS = 24
#: About how many characters of tick labels fit across a figure.
LINE_LENGTH = 48


@styled
def curves(
    data: pd.DataFrame,
    x: str,
    columns: Sequence[str],
    *,
    xlabel: str,
    ylabel: str,
    by: str | None = None,
    title: str = "{}",
    percent: str = "",
    log: str = "",
    level: tuple[str, float] | None = None,
) -> Figure:
    """Draw some columns of a table as lines.

    Parameters
    ----------
    data
        The table.
    x, columns
        The column along the horizontal axis, and those to draw against it.
    xlabel, ylabel
        The axes' labels.
    by, title
        A column with one panel for each of its values, and a format for the panel's title.
    percent, log
        The axes to label in per cent, and those to scale logarithmically: "x", "y" or "xy".
    level
        The label and the height of a line across every panel.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> data = pd.DataFrame({"slots": [4, 6], "exact": [1.8, 2.7]})
    >>> figure = curves(data, "slots", ["exact"], xlabel="Slots N", ylabel="Utility")
    >>> figure.axes[0].lines[0].get_label()
    'Optimum'
    """
    panels = list(data.groupby(by, sort=False)) if by else [("", data)]
    across = min(len(panels), 2)  # More would be too small on a phone.
    down = math.ceil(len(panels) / across)
    height = 3.8 if down == 1 else 1.2 + 1.7 * down
    figure, grid = canvas(down, across, height, squeeze=False, sharex=True, sharey=True)
    for axes, (value, rows) in zip(grid.flat, panels, strict=False):
        rows = rows.sort_values(x)
        for index, column in enumerate(columns):
            look = LOOKS.get(column) or {"label": column} | series(index)
            axes.plot(rows[x], rows[column], markevery=1 + len(rows) // MOST_MARKERS, **look)
        if level:
            axes.axhline(level[1], label=level[0], color=style.INK, linestyle=":", linewidth=1.4)
        axes.set_title(title.format(value))
    first = grid[0, 0]  # The panels share their scales and ticks.
    first.set(**{f"{name}scale": "log" for name in log})
    if "x" not in log and pd.api.types.is_numeric_dtype(data[x]):
        _tick_values(first, data[x], LINE_LENGTH / across)
    if "y" not in log and not level and data[list(columns)].abs().max(axis=None) < 1e-9:
        first.set_ylim(-0.004, 0.1)  # Left alone, a line of zeros gets a negative half.
    for name in percent:
        axis = getattr(first, f"{name}axis")
        axis.set_major_formatter(lambda share, _: f"{round(100 * share, 6):zg}%".replace("-", "−"))
    for index in range(len(panels), grid.size):
        grid.flat[index].set_visible(False)
        grid.flat[index - across].tick_params(labelbottom=True)
    if len(panels) == 1:
        first.set(xlabel=xlabel, ylabel=ylabel)
    else:
        figure.supxlabel(xlabel, fontsize="medium")
        figure.supylabel(ylabel, fontsize="medium")
    if (entries := len(columns) + bool(level)) > 1:
        legend_above(figure, first, 2 if entries == 4 and (across == 1 or level) else 4)
    return figure


def _tick_values(axes: Axes, values: pd.Series, room: float) -> None:
    """Tick the values themselves if their labels fit in ``room`` characters, or round numbers."""
    ticks = np.unique(values)
    labels = [f"{tick:g}" for tick in ticks]
    width = max(map(len, labels)) + 1
    if len(ticks) <= 8 and (room * np.diff(ticks) >= width * np.ptp(ticks)).all():
        axes.set_xticks(ticks, labels)
    else:
        whole = pd.api.types.is_integer_dtype(values)
        steps = [1, 2, 4, 5, 10] if whole else [1, 2, 5, 10]
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=steps, integer=whole))


@styled
def convergence(solution: Solution, dual: float, optimum: float) -> Figure:
    """Draw a subgradient run between the two levels that it can never cross.

    Parameters
    ----------
    solution
        The result of the Lagrangian method.
    dual, optimum
        D*, below which no upper bound falls, and f*, above which no incumbent rises.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from lrsched import Clinic, solve
    >>> run = solve(Clinic(slots=4, no_show=0.6), "lagrangian", max_iter=20)
    >>> convergence(run, dual=2.145, optimum=1.798).axes[0].get_xlabel()
    'Iteration'
    """
    history = pd.DataFrame(solution.history).set_index("iteration")
    figure, axes = canvas(height=4.2)
    ends = {"markevery": [0, -1], "drawstyle": "steps-post"}
    axes.plot(history.relaxed_value, **LOOKS["relaxed_value"])
    axes.plot(history.bound, **LOOKS["bound"], **ends)
    axes.plot(history.utility, "^-", color=style.GREEN, label="Incumbent", **ends)
    axes.axhline(dual, **LOOKS["dual_bound"], linewidth=1.2)
    axes.axhline(optimum, color=style.BLUE, linestyle=":", label="Optimum")
    # The first schedules can be so poor that showing them would flatten the rest.
    high = history.bound.max()
    low = max(history.utility.min(), 2 * solution.utility - high)
    margin = 0.1 * (high - low) or 0.5
    axes.set(xlabel="Iteration", ylabel="Utility", ylim=(low - margin, high + 2 * margin))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    legend_above(figure, axes)
    return figure


@styled
def dilemma(by_total: pd.DataFrame, slot_minutes: float) -> Figure:
    """Draw what each further booking does to idle time, overtime, waiting and utility.

    Parameters
    ----------
    by_total
        A :func:`~lrsched.experiments.compare` table, indexed by the number booked.
    slot_minutes
        The length of a slot.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from lrsched import Clinic
    >>> from lrsched.experiments import compare
    >>> days = compare(Clinic(slots=2, no_show=0.5), {1: [1, 0], 2: [1, 1], 4: [2, 2]})
    >>> dilemma(days, slot_minutes=15).axes[1].texts[0].get_text()
    'best: book 2'
    """
    figure, (times, worth) = canvas(2, 1, height=5.4, sharex=True)
    labels = {"idle_time": "Doctor idle", "overtime": "Overtime", "mean_wait": "Wait per patient"}
    for (column, label), index in zip(labels.items(), (2, 3, 1), strict=True):
        times.plot(by_total[column] * slot_minutes, label=label, **series(index))
    times.set(ylabel="Expected minutes")
    legend_above(figure, times)
    worth.plot(by_total.utility, **series(0))
    best = (by_total.utility.idxmax(), by_total.utility.max())
    worth.plot(*best, "o", markersize=13, markerfacecolor="none", color=style.INK)
    worth.annotate(f"best: book {best[0]}", best, (0, -24), textcoords="offset points", ha="center")
    worth.set(xlabel="Patients booked", ylabel="Expected utility")
    worth.margins(y=0.15)
    worth.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


@styled
def trade_off(
    frontier: pd.DataFrame,
    rules: pd.DataFrame,
    slot_minutes: float,
    benefit: float = 1,
    overtime_cost: float = 0,
) -> Figure:
    """Draw total waiting against the rest of the utility.

    Parameters
    ----------
    frontier, rules
        :func:`~lrsched.experiments.compare` tables: one of schedules that are optimal for some ω,
        which are joined by a line, and one of named rules.
    slot_minutes
        The length of a slot.
    benefit, overtime_cost
        π and τ.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from lrsched import Clinic
    >>> from lrsched.experiments import compare
    >>> days = compare(Clinic(slots=2, no_show=0.5), {"safe": [1, 1], "bold": [2, 2]})
    >>> trade_off(days, days, slot_minutes=15).axes[0].get_xlabel()
    'Benefit of patients seen'
    """

    def position(days: pd.DataFrame | pd.Series) -> tuple[Any, Any]:
        earned = benefit * days.patients_seen - overtime_cost * days.overtime
        return earned, days.patients_seen * days.mean_wait * slot_minutes

    figure, axes = canvas(height=4.3)
    look = LOOKS["exact"] | {"label": "Optimal for some ω", "markersize": 4}
    axes.plot(*position(frontier), **look)
    for index, (name, row) in enumerate(rules.iterrows(), 1):
        look = {"linestyle": "", "markersize": 10, "zorder": 1.9} | series(index)
        axes.plot(*position(row), label=name, **look)
    xlabel = "Benefit less the cost of overtime" if overtime_cost else "Benefit of patients seen"
    axes.set(xlabel=xlabel, ylabel="Total waiting (minutes a day)")
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    legend_above(figure, axes, 2)
    return figure


def exceedance(samples: Mapping[str, pd.Series], levels: Sequence[float]) -> pd.DataFrame:
    """The share of each sample's values that lie above each level.

    Parameters
    ----------
    samples
        Some values under each name.
    levels
        The levels. A value that is above one by rounding alone does not count.

    Returns
    -------
    pandas.DataFrame
        A column ``level``, and one of shares for each name, ready for :func:`curves`.

    Examples
    --------
    >>> exceedance({"wait": pd.Series([0, 10, 20, 30])}, levels=[0, 20]).wait.tolist()
    [0.75, 0.25]
    """
    shares = {
        name: [np.mean(values > level + 1e-9) for level in levels]
        for name, values in samples.items()
    }
    return pd.DataFrame({"level": levels} | shares)
