"""What the chapter says under unusual parameters."""

from rerun import rerun


def test_one_instance_with_a_gap_above_the_whole_bound():
    run = rerun("figure1", slots=[6], no_shows=[0.4], costs=[[1, 1, 6]], max_iter=1)
    assert "above 15% on the only instance" in run.text and "costs more than it earns" in run.text
    assert "rises with σ" not in run.text and "no step rule" not in run.text
    panel = run.figures[1].axes[0]
    assert list(panel.lines[-1].get_ydata()) == [0.15, 0.15]
    assert panel.get_title(loc="left") == "π = 1, ω = 1, τ = 6"
