"""Reading a chapter's parameters, and the values that a user types for them."""

import json

import pytest

from lrsched_tools.publishing import sources
from lrsched_tools.publishing.parameters import Parameter, declared


@pytest.mark.parametrize(
    ("default", "text", "expected"),
    [
        *[([1, 2], text, [4, 6]) for text in ("[4,6]", "4,6", "[4, 6]", "4 6", "(4, 6)")],
        ([1, 2], "4", [4]),
        ([0.2], ".1,1e-1", [0.1, 0.1]),
        ([[1, 1, 1]], "2,1,4", [[2, 1, 4]]),
        ([(1, 1)], "[2,1],[3,4]", [[2, 1], [3, 4]]),
        ([[1, 1]], "[[2,1]]", [[2, 1]]),
        (["exact"], "hybrid, 8:30", ["hybrid", "8:30"]),
        ([], "1,a", [1, "a"]),
        (1, "1.5", 1.5),
        (0.5, "-2", -2),
        ("08:30", "9:00", "9:00"),
        ("", "2024", "2024"),
        (True, "no", False),
        (None, "0.3", 0.3),
        (None, "my log.csv", "my log.csv"),
    ],
)
def test_a_value_takes_the_kind_of_its_default(default, text, expected):
    assert repr(Parameter("x", default, "").parse(text)) == repr(expected)


@pytest.mark.parametrize(
    ("default", "text", "message"),
    [
        (0.2, "nan", "finite"),
        (0.2, "0,3", "single number"),
        ([0.2], "10%,20%", "write 10% as 0.1"),
        ([1], "4,x", "'x' is not a single number"),
        ([1], "[4,6", "not a list"),
        ([1], "[]", "empty"),
        ([1], "[[4],[6]]", "shape"),
        (True, "perhaps", "neither true nor false"),
    ],
)
def test_a_bad_value_is_refused_by_name(default, text, message):
    with pytest.raises(ValueError, match=f"parameter x: .*{message}"):
        Parameter("x", default, "").parse(text)


@pytest.mark.parametrize("name", sources.chapters())
def test_each_chapter_explains_its_parameters_and_accepts_its_own_defaults(name):
    parameters = declared(sources.chapter(name))
    assert parameters
    for parameter in parameters.values():
        assert parameter.meaning
        # As JSON, because a tuple comes back as a list.
        assert json.dumps(parameter.parse(parameter.typed)) == json.dumps(parameter.default)
