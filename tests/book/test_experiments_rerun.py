"""What the chapter says under unusual parameters."""

from rerun import rerun


def test_one_instance_on_which_the_relaxation_makes_a_loss():
    text = rerun("experiments", slots=[6], no_shows=[0.4], costs=[[1, 1, 6]], max_iter=1).text
    assert "summed over 1 instance," in text and "The Lagrangian algorithm makes a loss" in text
