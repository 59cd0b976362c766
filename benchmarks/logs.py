"""Time ``lrsched estimate`` on a million generated rows, and measure its peak memory.

Run ``python benchmarks/logs.py [--rows N] [--xlsx] [--small]`` on Linux or macOS. Each reading is
a fresh process, so start-up is included. Writing the workbook for ``--xlsx`` takes a minute or two.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path


def write_logs(folder: Path, rows: int, xlsx: bool) -> tuple[list[Path], int]:
    """Write the files, and count their missed appointments without the reader."""
    import numpy as np
    import pandas as pd

    from lrsched_tools.logs import generate_log

    log = generate_log(rows)
    # The costly columns of a real export: identifiers, and timestamps that seldom repeat.
    random = np.random.default_rng(0)
    log["booked_on"] += pd.to_timedelta(random.integers(7 * 3600, 19 * 3600, rows), "s")
    log.insert(0, "patient_id", random.integers(10**11, 10**12, rows))
    log.insert(0, "appointment_id", np.arange(rows) + 5_000_000)
    log["age"] = random.integers(100, size=rows)
    paths = [folder / "iso-dates.csv", folder / "day-first-utf16.csv"]
    log.to_csv(paths[0], index=False)
    log.to_csv(paths[1], index=False, sep=";", date_format="%d/%m/%Y %H:%M:%S", encoding="utf-16")
    if xlsx:
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.append(list(log))
        for row in log.itertuples(index=False):
            sheet.append(row)
        paths.append(folder / "workbook.xlsx")
        book.save(paths[-1])
    return paths, int((log["status"] == "Did not attend").sum())


def measure(path: Path, no_shows: int) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak megabytes of one run, which must give the right answer."""
    command = [sys.executable, "-m", "lrsched", "estimate", str(path), "--json"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        found = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    assert found["no_shows"] == no_shows and found["by_hour"] and found["by_booking"]
    unit = 1 if sys.platform == "darwin" else 1024
    seconds = time.perf_counter() - started
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


def main() -> None:
    """Print one line for each kind of file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--xlsx", action="store_true", help="time a workbook too")
    parser.add_argument("--small", action="store_true", help="one run on 2,000 rows, as a check")
    arguments = parser.parse_args()
    rows, runs = (2000, 1) if arguments.small else (arguments.rows, 3)
    with tempfile.TemporaryDirectory() as folder:
        # A child's peak memory starts from its parent's, so the parent must stay small.
        with ProcessPoolExecutor(1, get_context("spawn")) as writer:
            job = writer.submit(write_logs, Path(folder), rows, arguments.xlsx)
            paths, no_shows = job.result()
        for path in paths:
            seconds, busy, peak = sorted(measure(path, no_shows) for _ in range(runs))[runs // 2]
            size = path.stat().st_size / 1e6
            print(f"{path.name} ({size:.0f} MB): {seconds:.1f} s, {busy:.1f} s CPU, {peak:.0f} MB")


if __name__ == "__main__":
    main()
