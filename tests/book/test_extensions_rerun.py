"""The chapter on extensions, for a tiny clinic and the coarsest published slots."""

import pytest
from rerun import rerun

from lrsched.experiments import compare_zacharias_yunes


def test_it_claims_only_what_it_computed():
    clinic = {"slots": 2, "no_show": 0, "walk_ins": 0, "doctors": 1, "closed_slots": 2, "cv": 0}
    text = rerun("extensions", **clinic, published_minutes=[30]).text
    assert "**3 of the 3 cases**" in text and "3 of the 3 agree" in text
    assert "predicts a mean wait of 13 minutes" in text and "it is 38 minutes" in text
    for unfounded in ("do the work of overbooking", "sharing", "saves", "drain"):
        assert unfounded not in text


def test_only_published_slot_lengths_are_compared():
    with pytest.raises(ValueError, match="among 30, 20, 15, 10 and 5"):
        compare_zacharias_yunes([25])
