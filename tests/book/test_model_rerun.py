import pytest
from rerun import rerun

from lrsched import Clinic, simulate_day


@pytest.fixture(scope="module")
def reliable():
    return rerun("model", slots=4, no_show=0)


def test_with_no_queue_it_describes_none_and_draws_no_negative_chance(reliable):
    assert "nobody is ever left waiting" in reliable.text
    assert "overbooking does not pay" in reliable.text
    assert "Being right on average" not in reliable.text
    chances = next(
        axes for fig in reliable.figures for axes in fig.axes if "Chance" in axes.get_ylabel()
    )
    assert chances.get_ylim()[0] == 0


def test_the_drawn_day_is_the_one_that_its_caption_describes(reliable):
    day = reliable.variables["one_day"]
    visits = simulate_day(Clinic(5, 0), day.come.tolist())
    assert (day.booked.sum(), len(visits)) == (8, 5)
    assert sorted(visits.start - visits.arrival) == [0, 0, 1, 1, 1]
    waiting = [((visits.slot <= j) & (visits.start >= j)).sum() for j in range(1, 6)]
    assert day["left waiting"].tolist() == waiting == [1, 1, 0, 0, 1]


def test_it_takes_a_rate_for_each_slot_and_a_cost_function():
    run = rerun("model", slots=3, no_show=[0.1, 0.5, 0.9], wait_cost=lambda t: t**2, slot_minutes=2)
    assert "a mean wait of under a minute" in run.text
