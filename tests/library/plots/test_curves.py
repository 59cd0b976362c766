"""Line charts stay legible whatever values a re-run puts on their axes."""

from itertools import pairwise

import pandas as pd
import pytest

from lrsched import Clinic, solve
from lrsched.plots.curves import convergence, curves


def chart(values, panels=1, height=1.0, **options):
    rows = [(x, panel, height * x) for x in values for panel in range(panels)]
    data = pd.DataFrame(rows, columns=["x", "panel", "gap"])
    return curves(data, "x", ["gap"], by="panel", xlabel="x", ylabel="y", **options)


def labels(axis):
    low, high = axis.get_view_interval()
    ticks = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    return [tick.label1 for tick in ticks if tick.label1.get_visible()]


@pytest.mark.parametrize("panels", [1, 2, 5])
@pytest.mark.parametrize(
    "values", [[0.05, 0.1, 0.2, 0.5], [0.01, 0.02, 0.03, 0.9], [4, 5, 6, 96], [0.125, 0.15, 0.175]]
)
def test_tick_labels_never_collide(values, panels):
    boxes = [
        text.get_window_extent() for text in labels(chart(values, panels).axes[panels - 1].xaxis)
    ]
    assert len(boxes) > 1 and all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_a_panel_above_an_empty_place_keeps_its_labels():
    assert [text.get_text() for text in labels(chart([1, 2, 6], 3).axes[1].xaxis)] == list("126")


@pytest.mark.parametrize("height", [0, 1e-17, 0.004])
def test_small_shares_get_distinct_labels_from_zero_up(height):
    figure = chart([0, 1], height=height, percent="y")
    texts = [text.get_text() for text in labels(figure.axes[0].yaxis)]
    assert texts[0] == "0%" and len(set(texts)) == len(texts) > 2


def test_a_run_of_one_iteration_has_one_tick():
    figure = convergence(solve(Clinic(2, 0), "lagrangian"), 2, 2)
    assert [text.get_text() for text in labels(figure.axes[0].xaxis)] == ["1"]


def test_names_can_stand_on_the_x_axis():
    data = pd.DataFrame({"day": ["Mon", "Tue"], "gap": [0.1, 0.2]})
    figure = curves(data, "day", ["gap"], xlabel="Day", ylabel="Gap")
    assert [text.get_text() for text in labels(figure.axes[0].xaxis)] == ["Mon", "Tue"]
