"""The article's own sentences, against the chapters' stored outputs, which nbval keeps current.

Its numbers are pasted, but the words around them are not. If a test here fails, reword the article
and the front page.
"""

from ast import literal_eval

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from lrsched.notebook import GLUED
from lrsched_tools.publishing import sources


def stored(chapter):
    """What a chapter glued, and the numbers behind its figures, by name."""
    results = {}
    for cell in nbformat.read(sources.chapter(chapter), as_version=4).cells:
        name = None
        for output in cell.get("outputs", []):
            name = output.get("metadata", {}).get("scrapbook", {}).get("name", name)
            data = {kind.removeprefix(GLUED): it for kind, it in output.get("data", {}).items()}
            if name and "text/html" in data:
                results[name] = read_table(data["text/html"])
            elif name and list(data) == ["text/plain"]:
                results[name] = literal_eval(data["text/plain"])
    return results


def read_table(markup):
    rows = BeautifulSoup(markup, "html.parser").select("tr")
    headings, *body = ([cell.text for cell in row.select("th, td")] for row in rows)
    table = pd.DataFrame(body, columns=headings)
    return table.apply(lambda c: c.astype(float) if c.str.fullmatch(r"-?[\d.]+").all() else c)


def test_the_overall_verdict_rests_on_these_verdicts():
    table = stored("replication")["verdicts"]
    claims = table.groupby("Verdict")["The manuscript's claim"].agg(set)
    assert claims["not reproduced"] == {
        "The schedules in Table 3 have the values given.",
        "The gap essentially stays within 15% (Figure 1).",
        "The hybrid beats the heuristic by 3 : 1.",
        "On large instances the hybrid is better overall.",
        "The hybrid's lead is clearest at high σ (Figure 3).",
    }
    assert claims["inconclusive"] == {"The hybrid is ahead overall (Figure 3)."}
    assert set(claims.index) == {
        "reproduced",
        "mostly reproduced",
        "inconclusive",
        "not reproduced",
    }


def test_table3s_bounds_agree_and_its_values_do_not():
    results = stored("experiments")
    table = results["table3"]
    assert (table["Their bound"] < table["D*"] - 0.0015).sum() == 1
    one_per_slot = table["Their schedule"].str.fullmatch("[1 ]+")
    assert one_per_slot.equals(table["Their value"] == table.Worth)
    assert (table["Their value"] >= table.Worth).all()
    swapped = ~one_per_slot & (table["Their value"] == (table.N * (1 - table["σ"])).round(3))
    assert swapped.sum() == int(results["swapped"])
    assert float(results["their_largest_gap"]) < 0.15


def test_the_gap_rises_with_no_shows_but_erratically_without_the_fallback():
    results = stored("figure1")
    means = results["figure1"].groupby("no show")[["gap", "fallback gap", "inherent gap"]].mean()
    assert [means[gap].is_monotonic_increasing for gap in means] == [False, True, True]
    assert int(results["hopeless"]) > int(stored("replication")["instances"]) / 4


def test_the_gap_falls_with_the_cost_of_waiting_unless_that_is_low():
    results = stored("figure2")
    means = results["figure2"]
    assert not (means.groupby("no show")["fallback gap"].diff() > 0).any()
    dear = means[means["wait cost"] * (1 - means["no show"]) >= 1]
    assert len(dear) and not dear[["gap", "inherent gap"]].any(axis=None)
    cheap = results["cheap_waiting"]
    assert (cheap.iloc[1] > cheap.iloc[0]).all()


def test_the_searches_hardly_differ():
    results = stored("replication")
    contests = results["sensitivity"]
    assert not ((contests.wins > contests.losses) & (contests.wins >= 3 * contests.losses)).any()
    for method in ("heuristic", "hybrid"):
        assert int(results[f"{method}_optimal"]) > 0.85 * int(results["instances"])
    assert float(results["largest_lead"]) < 1e-4
    evidence = results["verdicts"].set_index("The manuscript's claim")["What we find"]
    on_large = evidence.filter(like="On large instances")
    records = on_large.str.extractall(r"wins (\d+), loses (\d+)").astype(int)
    assert (records[0] < records[1]).tolist() == [True, True]


def test_figure3_has_no_loss_and_only_ties_at_the_two_highest_rates():
    table = stored("figure3")["figure3"]
    lead = table.hybrid - table.heuristic
    assert lead.between(0, 0.01).all()
    assert not lead[table["no show"].isin([0.6, 0.8])].any() and table["no show"].max() == 0.8


def test_overbooking_wins_back_part_of_the_loss():
    results = stored("figure4")
    table = results["figure4"]
    assert table.hybrid.tolist() == pytest.approx(table.exact.tolist())
    assert table.exact.is_monotonic_decreasing
    assert (table.exact - table["one per slot"]).is_monotonic_increasing
    assert 0 < float(results["recovered"]) < 1
