"""The display helpers that chapters use."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

from lrsched import notebook
from lrsched.notebook import OUTPUT_VARIABLE


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(notebook, "display", lambda bundle, **_: bundles.append(bundle))
    return bundles


def cells(bundle):
    page = BeautifulSoup(bundle["text/html"], "html.parser")
    return [[cell.text for cell in row.find_all(["th", "td"])] for row in page.find_all("tr")]


@pytest.mark.parametrize(
    ("said", "expected"),
    [("-0.00 or $-0$, (-0.0%)", "0.00 or $0$, (0.0%)"), ("-0.01, 10-0, 08:00-09:00", None)],
)
def test_prose_drops_only_the_sign_of_a_zero(shown, said, expected):
    notebook.say(said)
    assert shown == [{"text/markdown": expected or said}]


def test_say_removes_indentation(shown):
    notebook.say("""
        One $x$.

        Two.
    """)
    assert shown[0]["text/markdown"].strip() == "One $x$.\n\nTwo."


@pytest.mark.parametrize("text", ["<b>x</b>", "# *a* [b](c) `d`", r"$5 and $6 \(x\)", "1. &amp;"])
def test_plain_text_survives_markdown(text):
    page = BeautifulSoup(MarkdownIt().render(notebook.plain(text)), "html.parser")
    assert page.text.strip() == text
    assert {tag.name for tag in page.find_all()} <= {"p", "span"}


def test_table_formats_each_kind_of_value(shown):
    df = pd.DataFrame(
        {"n": [1, 2], "x": [-1e-9, np.nan], "ok": [True, False], "<s>": [(2, 1), "<i>"]}
    )
    notebook.table(df)
    assert cells(shown[0]) == [
        ["n", "x", "ok", "<s>"],
        ["1", "0.000", "yes", "2 1"],
        ["2", "–", "no", "<i>"],
    ]


def test_table_rounds_ties_alike_and_drops_no_row(shown):
    notebook.table(pd.DataFrame({"x": [0.0625 - 1e-14, 0.0625 + 1e-14] * 100}))
    assert cells(shown[0])[1:] == [["0.062"]] * 200


def test_table_keeps_a_named_index_and_takes_digits_by_column(shown):
    notebook.table(pd.DataFrame({"a": [0.2], "b": [0.2]}).set_index("a"), digits={"a": 1})
    assert cells(shown[0]) == [["a", "b"], ["0.2", "0.200"]]


def test_figure_is_closed_and_saved_with_numbers_that_are_not_formulas(
    shown, tmp_path, monkeypatch
):
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    fig = plt.figure()
    data = pd.DataFrame({"=who": ["=1+1", "-2%"], "x": [-0.12345, 1]})
    notebook.figure(fig, "gap", caption="A caption.", alt="Nothing.", data=data)
    assert not plt.fignum_exists(fig.number)
    assert (tmp_path / "gap.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "gap.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "gap.csv").read_text() == "'=who,x\n'=1+1,-0.12345\n-2%,1.0\n"
    assert cells(shown[-1])[1] == ["=1+1", "-0.123"]


def test_a_name_cannot_be_a_path(shown):
    with pytest.raises(ValueError, match="name must be"):
        notebook.table(pd.DataFrame({"x": [1]}), name="../x")


def test_a_glued_table_is_kept_as_it_would_be_shown(shown):
    results = pd.DataFrame({"rule": ["<b>"], "utility": [1 / 3]})
    notebook.table(results)
    notebook.glue("results", results)
    assert shown[1] == {notebook.GLUED + "text/html": shown[0]["text/html"]}


@pytest.mark.parametrize(("value", "or_numbers"), [("0.3,0.5", True), ("0.3", False), (4, False)])
def test_what_is_not_a_list_is_refused_by_name(value, or_numbers):
    notebook.check_lists(or_numbers=True, slots=4, no_shows=np.array([0.3]))
    with pytest.raises(TypeError, match=r'no_shows must be a list.*-y "no_shows: \['):
        notebook.check_lists(or_numbers=or_numbers, slots=[4], no_shows=value)
