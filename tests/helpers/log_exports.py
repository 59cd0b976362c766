"""One invented clinic's twenty appointments, for tests to export in many forms."""

import io
import json
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from datetime import datetime, timedelta
from itertools import count

import pandas as pd

from lrsched_tools.cli import main

FATES = "aamacaamaacaamaaacma"  # attended, missed, cancelled
TRUTH = (FATES.count("a") + FATES.count("m"), FATES.count("m"))
STARTS = [datetime(2024, 5, 13 + i // 4, 9) + timedelta(minutes=40 * (i % 4)) for i in range(20)]
BOOKED = [s - timedelta(days=i % 2 * 9, minutes=61 + i) for i, s in enumerate(STARTS)]


def by_fate(attended, missed, cancelled):
    """A column from each fate's value. Values parted by "|" take turns."""
    values = {"a": attended, "m": missed, "c": cancelled}
    turns = {fate: count() for fate in values}
    return [(parts := values[f].split("|"))[next(turns[f]) % len(parts)] for f in FATES]


def written(form, times=STARTS):
    return [form(time) if callable(form) else time.strftime(form) for time in times]


def serial(time):
    return (time - datetime(1899, 12, 30)) / timedelta(days=1)


def export(columns):
    values = {k: by_fate(*v) if isinstance(v, tuple) else v for k, v in columns.items()}
    return pd.DataFrame({"Date": written("%Y-%m-%d")} | values)


STATUS = ("Attended", "No show", "Cancelled")


def run(arguments):
    """The appointments and no-shows that `lrsched estimate` finds, or None, and what it says."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as said:
        status = main(["estimate", *arguments, "--json"])
    found = json.loads(out.getvalue()) if status == 0 else None
    return found and (found["appointments"], found["no_shows"]), said.getvalue()


def answers(arguments, steps=1, promised=None):
    """The answers that a user reaches by pasting what is suggested. Each must be as promised."""
    answer, said = run(arguments)
    assert not re.search(r"--[a-z-]+ (VALUE|NAME|COLUMN)", said)
    if promised:
        assert answer and f"{answer[1] / answer[0]:.1%} of {answer[0]:,}" == promised
    yield answer
    for command, rate in re.findall(r"`([^`]*)` for ([\d.]+% of [\d,]*\d)", said) if steps else ():
        typed = shlex.split(command)
        yield from answers(
            typed[2:] if typed[0] == "lrsched" else arguments + typed, steps - 1, rate
        )
