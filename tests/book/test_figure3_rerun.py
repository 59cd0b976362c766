"""What the chapter says under unusual parameters."""

from rerun import rerun


def test_one_instance_that_both_searches_solve():
    text = rerun("figure3", slots=[1], no_shows=[0], benefit=3, max_iter=1).text
    assert "Out of 1 instance," in text and "always reach the optimum" in text
    assert "(3, 1, 4)" in text and "as the paper says" not in text
