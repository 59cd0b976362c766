"""The check that follows a listing in the first four chapters must notice a student's slip."""

import nbformat
import pytest

from lrsched_tools.publishing import sources

CELLS = {
    "model": ["1", "2", "forward", "forward-check", "evaluator", "evaluator-check"],
    "lagrangian": ["1", "2", "coefficients", "coefficients-check"],
    "dynamic_programme": ["1", "2", "recursion", "7", "check"],
    "subgradient": ["1", "2", "loop", "6", "loop-check", "search", "search-check"],
}


def code(chapter, *names):
    cells = {cell.id: cell.source for cell in nbformat.read(sources.chapter(chapter), 4).cells}
    return "\n".join(cells[f"{chapter.replace('_', '-')}-{name}"] for name in names)


@pytest.mark.parametrize(
    "chapter, right, wrong",
    [
        ("model", "p(0, a) + p(1, a)", "p(1, a)"),
        ("model", "q**2 * comb(a, 2)", "q * comb(a, 2)"),
        ("lagrangian", "return ω * (", "return τ * ("),
        ("lagrangian", "pays(j + 1, x", "pays(j, x"),
        ("lagrangian", " - pays(1, 0, a, u)", ""),
        ("lagrangian", "u[N, x] - τ * x", "u[N, x]"),
        ("dynamic_programme", "link = max(", "link = min("),
        ("dynamic_programme", "np.argmax(rest)", "np.argmin(rest)"),
        ("subgradient", "u - η * ξ", "u + η * ξ"),
        ("subgradient", "kinds=(add_or_remove, move)", "kinds=(move,)"),
    ],
)
def test_a_wrong_listing_fails_its_check(chapter, right, wrong):
    source = code(chapter, *CELLS[chapter])
    assert source.count(right) == 1
    with pytest.raises(AssertionError):
        exec(source.replace(right, wrong), {})


def test_the_second_chapter_repeats_the_first_one_s_transitions_exactly():
    transitions = code("model", "forward").partition("\n\n\ndef advance")[0]
    assert transitions in code("lagrangian", "2")
