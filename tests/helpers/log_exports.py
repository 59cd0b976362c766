"""One invented clinic's twenty appointments, for tests to export in many forms."""

from datetime import datetime, timedelta
from itertools import count

import pandas as pd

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
