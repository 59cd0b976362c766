"""Pictures of schedules, of the queue, and of one day."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lrsched.model.evaluation import Evaluation
from lrsched.plots import style
from lrsched.plots.style import canvas, legend_above, styled

__all__ = ["queue_table", "queue_through_the_day", "schedule_map", "timeline"]

#: With more slots, a cell of a figure of the standard width is too narrow for its number.
MOST_LABELLED_SLOTS = 32
#: As many slot numbers as fit along the axis.
MOST_TICKS = 18


@styled
def schedule_map(schedules: Mapping[Any, Sequence[int]], ylabel: str = "") -> Figure:
    """One row per schedule and one cell per slot, shaded and labelled by the number booked.

    Parameters
    ----------
    schedules
        Schedules of one length, by the labels of their rows. A negative number leaves its cell
        blank.
    ylabel
        A title for those labels.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = schedule_map({"One per slot": [1, 1, 1], "Overbooked": [2, 1, 2]})
    """
    cells = np.ma.masked_less(np.array(list(schedules.values())), 0)
    rows, slots = cells.shape
    figure, axes = canvas(height=0.9 + 0.3 * rows)
    darkest = max(cells.max(), 3)
    edges = np.arange(slots + 1) + 0.5, np.arange(rows + 1) - 0.5
    mesh = axes.pcolormesh(*edges, cells, cmap="Blues", vmin=0, vmax=darkest, ec="white", lw=1)
    if slots <= MOST_LABELLED_SLOTS:
        for (row, slot), booked in np.ma.ndenumerate(cells):
            colour = "white" if booked > 0.6 * darkest else style.INK
            axes.text(slot + 1, row, booked, ha="center", va="center", color=colour, size=10.5)
    else:
        figure.colorbar(mesh, label="Booked", ticks=MaxNLocator(integer=True))
    axes.set_yticks(range(rows), map(str, schedules))
    axes.set(xlabel="Slot", ylabel=ylabel, ylim=(rows - 0.5, -0.5))
    axes.set_xticks(range(1, slots + 1, 1 + (slots - 1) // MOST_TICKS))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.grid(False)
    return figure


def queue_table(day: Evaluation, longest: int = 3) -> pd.DataFrame:
    """The queue's distribution γ after each slot.

    Parameters
    ----------
    day
        A result of :func:`lrsched.evaluate`.
    longest
        Queues of this length or more share the last column.

    Returns
    -------
    pandas.DataFrame
        The chances, with a row for each slot and a column for each length.

    Examples
    --------
    >>> from lrsched import Clinic, evaluate
    >>> queue_table(evaluate(Clinic(2, 0.5), [2, 1]), longest=1).values.tolist()
    [[0.75, 0.25], [0.875, 0.125]]
    """
    rows = [[*np.pad(q, (0, longest))[:longest], q[longest:].sum()] for q in day.queue]
    names = [*map(str, range(longest)), f"{longest} or more"]
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="slot"), names)


@styled
def queue_through_the_day(day: Evaluation) -> Figure:
    """The bookings, above the chance of each queue length at the end of each slot.

    Parameters
    ----------
    day
        A result of :func:`lrsched.evaluate`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from lrsched import Clinic, evaluate
    >>> figure = queue_through_the_day(evaluate(Clinic(3, 0.4), [2, 1, 2]))
    """
    chances = queue_table(day).iloc[:, 1:]
    figure, (top, axes) = canvas(2, 1, height=4.4, sharex=True, height_ratios=[1, 3])
    top.bar(chances.index, day.schedule, color=style.GREY)
    top.set(ylabel="Booked")
    below = np.zeros(len(chances))
    looks = zip((style.SKY, style.BLUE, style.INK), ("", "//", ""), strict=True)
    for (name, chance), (colour, hatch) in zip(chances.items(), looks, strict=True):
        look = {"color": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}
        axes.bar(chances.index, chance, bottom=below, label=f"{name} waiting", **look)
        below = below + chance
    # Left to itself, an axis with no bars would run below zero.
    highest = min(max(1.05 * below.max(), 0.1), 1)
    axes.set(xlabel="Slot", ylabel="Chance at the slot's end", ylim=(0, highest))
    axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for axis in (axes.xaxis, top.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    legend_above(figure, axes)
    return figure


@styled
def timeline(visits: pd.DataFrame, slots: int, slot_minutes: float) -> Figure:
    """One day, with a row for each patient who came: the wait, then the consultation.

    Parameters
    ----------
    visits
        A result of :func:`lrsched.simulate_day`.
    slots
        N, which sets the closing time.
    slot_minutes
        The length of a slot.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from lrsched import Clinic, simulate_day
    >>> figure = timeline(simulate_day(Clinic(3, 0), [2, 1, 1]), slots=3, slot_minutes=15)
    """
    arrival, start, end = (visits[name] * slot_minutes for name in ("arrival", "start", "end"))
    patients = np.arange(1, len(visits) + 1)
    figure, axes = canvas(height=min(1.8 + 0.18 * len(visits), 8))
    axes.barh(patients, start - arrival, 0.3, arrival, color=style.ORANGE, label="Waiting")
    axes.barh(patients, end - start, 0.75, start, color=style.BLUE, label="With the doctor")
    axes.axvline(slots * slot_minutes, color=style.INK, linestyle="--", label="Closing time")
    axes.set(xlabel="Minutes since opening", ylabel="Patient", ylim=(len(visits) + 0.8, 0.2))
    axes.set_xlim(0, 1.03 * max([slots * slot_minutes, *end]))
    axes.xaxis.set_major_locator(MaxNLocator(steps=[1.5, 3, 6, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend_above(figure, axes)
    return figure
