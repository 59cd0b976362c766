"""Days with breaks, in a booking template and on the command line."""

import json

import numpy as np
import pytest

from lrsched import Clinic, evaluate, service_from_moments, simulate
from lrsched_tools.cli import main
from lrsched_tools.template import booking_template, slots_between

SOLVE = "solve --slots 8 --no-show 0.3 --wait-cost 0.2 --start 11:30 --slot-minutes 15"


def test_a_template_with_lunch_has_the_waits_of_two_mornings():
    clinic, morning = Clinic(32, 0.2, 1, 0.1, 1.5), [2, 1, 1, 1] * 4
    template = booking_template(clinic, 2 * morning, "08:30", 15, ["12:30-13:30"])
    assert (template.times[15:17], template.closes) == (("12:15", "13:30"), "17:30")
    wait = 15 * evaluate(clinic.replace(slots=16), morning).mean_wait
    assert template.outlook.mean_wait_minutes == pytest.approx(wait)


@pytest.mark.parametrize(
    ("doctors", "ends", "chance"),
    [(1, "12:45", 5 / 16), (1, "12:59", 5 / 16), (1, "13:00", 1 / 16), (1, "13:15", 0)]
    + [(2, "12:40", 5 / 16), (2, "12:45", 0)],
)
def test_outlasting_a_break_by_hand(doctors, ends, chance):
    # Three or more of four come with chance 5/16, and all four with chance 1/16.
    clinic = Clinic(2, 0.5, doctors=doctors)
    [lunch] = booking_template(clinic, [4, 1], "12:15", 15, f"12:30-{ends}").breaks
    assert lunch.outlast_probability == pytest.approx(chance)


def test_outlasting_a_break_against_simulation():
    clinic = Clinic(3, 0.2, service=service_from_moments(15, 0.6), slot_length=15)
    [lunch] = booking_template(clinic, [2, 2, 1], "12:00", 15, "12:30-12:50").breaks
    late = np.rint(15 * simulate(clinic.replace(slots=2), [2, 2], days=50_000).overtime)
    assert lunch.overrun_probability == pytest.approx((late > 0).mean(), abs=0.01)
    assert lunch.outlast_probability == pytest.approx((late > 20).mean(), abs=0.01)


def test_breaks_of_any_length_and_past_midnight():
    breaks = ["00:40 to 01:00", ("23:50", "00:10")]
    template = booking_template(Clinic(3, 0.2), [1, 1, 1], "23:20", 30, breaks)
    assert (template.times, template.closes) == (("23:20", "00:10", "01:00"), "01:30")
    assert slots_between("13:20", "18:20", 40, "16:00–16:20") == 7
    with pytest.raises(ValueError, match="must lie between 08:30 and 12:30"):
        slots_between("08:30", "12:30", 15, "12:30-13:30")


def test_solve_and_evaluate_agree_on_a_day(tmp_path, capsys):
    flags = f"--no-show .1,.2,.3,.4,.5,.4,.3,.2 --break 12:30-13:30 --json --csv {tmp_path}/a.csv"
    assert main(f"{SOLVE} {flags} --patients 11".split()) == 0
    solved = json.loads(capsys.readouterr().out)
    assert (len(solved["schedule"]), sum(solved["schedule"]), solved["optimal"]) == (8, 11, True)
    assert solved["template"]["breaks"][0]["ends"] == "13:30"
    times = [line[:5] for line in (tmp_path / "a.csv").read_text().splitlines()]
    assert times[4:6] == ["12:15", "13:30"]

    evaluating = SOLVE.replace("solve --slots 8", "evaluate {} {} {} {} {} {} {} {}")
    assert main(f"{evaluating.format(*solved['schedule'])} {flags}".split()) == 0
    scored = json.loads(capsys.readouterr().out)
    assert scored["utility"] == pytest.approx(solved["utility"])
    assert scored["template"] == solved["template"]


def test_a_day_that_runs_out_of_time_says_so(capsys):
    assert main(f"{SOLVE} --no-show 0.8 --break 12:30-13:30 --time-limit 0".split()) == 0
    out, err = capsys.readouterr()
    assert "12:30     break" in out and "not proven optimal" in out and "--time-limit" in err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--break 12:30", "write it like 12:30-13:30"),
        ("--break=", "write it like 12:30-13:30"),
        ("--break 12:30-lunch", "not a clock time"),
        ("--break 12:30-1:30", "24-hour clock"),
        ("--break 12:30-12:30", "must end after"),
        ("--break 12:20-13:00", "12:15 or 12:30"),
        ("--break 11:30-12:00", "a slot before it"),
        ("--break 13:30-14:00", "from 11:30 to 13:30"),
        ("--break 09:00-10:00", "from 11:30 to 13:30"),
        ("--break 12:00-13:00 --break 12:30-13:30", "as one break"),
        ("--break 12:00-23:30 --break 00:00-11:00", "exceed a day"),
        ("--break 12:30-13:30 --no-show .1,.1,.1,.1", "4 values for 8 slots"),
        ("--break 12:30-13:30 --patients 9 --max-per-slot 1", "allows 8"),
        ("--break 12:30-13:30 --patients 9 --method hybrid", "exact method"),
        ("--break 12:30-13:30 --time-limit -1", "time_limit"),
    ],
)
def test_a_mistake_gives_one_line(flags, cause, capsys):
    assert main(f"{SOLVE} {flags}".split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1) and cause in err


def test_a_break_needs_the_clock(capsys):
    assert main(["solve", "--slots", "8", "--no-show", "0.3", "--break", "12:30-13:30"]) == 2
    assert "--start" in capsys.readouterr().err
