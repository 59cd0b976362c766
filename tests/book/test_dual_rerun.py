import pytest
from rerun import rerun

from lrsched import Clinic, dual_bound
from lrsched.experiments import optimum


@pytest.fixture(scope="module")
def reliable():
    return rerun("dual", slots=3, no_show=0.05, max_iter=1)


def test_with_no_gap_it_says_so_and_interprets_none(reliable):
    assert "seeing the queue is worth nothing" in reliable.text
    assert "no duality gap to close" in reliable.text
    assert "1 iteration." in reliable.text
    assert "hedges" not in reliable.text and "not always better" not in reliable.text
    assert all(figure.axes[0].get_ylim()[0] >= 0 for figure in reliable.figures[2:])


def test_the_block_listing_goes_from_the_dual_to_the_optimum(reliable):
    clinic = Clinic(6, 0.6, 2, 1, 4, max_per_slot=3)
    D = {k: reliable.variables["block_bound"](clinic, 3, k) for k in (1, 2, 3, 6)}
    assert D[1] == pytest.approx(dual_bound(clinic))
    assert D[6] == pytest.approx(optimum(clinic).utility)
    assert D[6] + 0.01 < min(D[2], D[3]) and max(D[2], D[3]) < D[1] - 0.01


def test_the_standby_listing_at_its_two_extremes(reliable):
    standby, clinic = reliable.variables["standby"], Clinic(4, 0.5, 2, 3, 3)
    assert standby(clinic, 1) == pytest.approx(dual_bound(clinic.replace(max_per_slot=1)))
    assert standby(clinic, 3) == pytest.approx(4 * 2 * (1 - 0.5**3))
