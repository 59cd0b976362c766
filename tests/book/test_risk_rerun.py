import re

from rerun import rerun


def test_a_small_costly_clinic_with_late_patients():
    chapter = rerun(
        "risk",
        slots=4,
        no_show=0.75,
        wait_cost=3,
        overtime_cost=6,
        cv=0,
        slot_minutes=4,
        lateness_minutes=5,
        late_start_minutes=0,
        days=300,
    )
    # The losses exceed the optimum's whole utility, so they are not given as shares.
    assert re.search(r"assuming 90% costs \d\.\d\d in utility", chapter.text)
    assert "delivers at least the utility that its model predicts" in chapter.text
    for claim in ("Do not quote", "Coming early", "handed down the queue", "One day in ten"):
        assert claim not in chapter.text

    # No rule may look better than an optimal schedule: less waiting, and further right.
    optimal, *rules = (line.get_xydata() for line in chapter.figures[2].axes[0].lines)
    assert len(rules) == 3
    for ((earned, waited),) in rules:
        assert not ((earned > optimal[:, 0] + 1e-6) & (waited < optimal[:, 1] + 1e-9)).any()

    published = chapter.variables["published"]
    assert (abs(published.printed - published.simulated) < 2 * published["95% margin"]).all()
