"""`lrsched solve` and `lrsched evaluate`."""

import json

import pytest

from lrsched import Clinic, evaluate, service_from_moments, solve
from lrsched_tools.cli import main


@pytest.fixture
def lrsched(capsys):
    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_solve_prints_json_keyed_by_attribute(lrsched):
    status, out, err = lrsched("solve --slots 8 --no-show 60% --json")
    result = json.loads(out)
    assert (status, err) == (0, "")
    assert result["utility"] == pytest.approx(3.553432, abs=1e-6)
    assert (result["schedule"], result["optimal"]) == ([2, 1, 2, 1, 1, 2, 1, 2], True)
    assert result["history"][-1]["bound"] == result["bound"]


def test_evaluate_prints_text_and_json(lrsched):
    assert "1.9100" in lrsched("evaluate 2 1 1 2 --no-show 0.4")[1]
    assert json.loads(lrsched("evaluate 2,2 --no-show 0.5 --json")[1])["queue"][0] == [0.75, 0.25]


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        (
            "--benefit 2 --wait-cost 0.5 --overtime-cost 3",
            {"benefit": 2, "wait_cost": 0.5, "overtime_cost": 3},
        ),
        ("--doctors 2 --walk-ins 0.5,0,0.1", {"doctors": 2, "walk_ins": (0.5, 0, 0.1)}),
        (
            "--no-show 10%,0.5,70% --max-per-slot 2,0,3",
            {"no_show": (0.1, 0.5, 0.7), "max_per_slot": (2, 0, 3)},
        ),
        ("--service 0,0.5,0.5 --slot-length 2", {"service": (0, 0.5, 0.5), "slot_length": 2}),
        (
            "--service-cv 0.4 --service-mean 8 --slot-length 10",
            {"service": service_from_moments(8, 0.4), "slot_length": 10},
        ),
    ],
)
def test_flags_reach_the_model(lrsched, flags, fields):
    clinic = Clinic(3, 0.4).replace(**fields)
    solved = json.loads(lrsched(f"solve --slots 3 --no-show 0.4 {flags} --json")[1])
    scored = json.loads(lrsched(f"evaluate 2 0 2 --no-show 0.4 {flags} --json")[1])
    assert solved["utility"] == pytest.approx(solve(clinic).utility)
    assert scored["utility"] == pytest.approx(evaluate(clinic, [2, 0, 2]).utility)


def test_stopping_early_is_reported(lrsched):
    status, out, err = lrsched("solve --slots 12 --no-show 0.8 --time-limit 0")
    assert status == 0 and "not proven optimal" in out and "--time-limit" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --slots 4 --no-show 30", "write 0.3"),
        ("solve --slots 4 --no-show often", "'often' is not a number"),
        ("solve --slots 3 --no-show 0.1,,0.2,0.3", "'' is not a number"),
        ("solve --slots 4", "--no-show"),
        ("solve --slots 2.5 --no-show 0.3", "whole number"),
        ("solve --slots 4 --no-show nan", "finite"),
        ("solve --slots 4 --no-show 0.3 --wait-cost 0", "max_per_slot"),
        ("solve --slots 4 --no-show 0.3 --doctors 2 --service-cv 0.4 --slot-length 9", "several"),
        ("evaluate 1 1 --no-show 0.3 --service-cv 0.4", "--slot-length"),
        ("evaluate 1 -1 --no-show 0.3", "slot 2"),
    ],
)
def test_a_mistake_gives_one_line(lrsched, line, cause):
    status, out, err = lrsched(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
