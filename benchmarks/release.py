"""Compare the solvers, or the chapters, with those of an earlier commit, in one run on one core.

Each version has a process of its own, and the two take turns on each case. Where both prove
an optimum, it must be the same.
"""

import argparse
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import fields
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import ZipFile

from solvers import ROOT, day_name, table

from lrsched import Clinic
from lrsched.experiments import PAPER_COSTS, PAPER_NO_SHOWS, PAPER_SLOTS
from lrsched_tools.publishing.sources import titles

sys.path.append(str(ROOT / "tests" / "helpers"))
from oracles import clinic_of, day_of, mornings, reference  # noqa: E402

RELEASE = "fe8d4fe"
MORNINGS, MORNING_SECONDS = 40, 3
#: Solves each clinic that it is sent. It uses only what every release has.
WORKER = """
import pickle, sys, time
from lrsched import Clinic, solve
solve(Clinic(6, 0.6))  # This loads SciPy.
while sys.stdin.buffer.peek(1):
    fields, method, limit = pickle.load(sys.stdin.buffer)
    start = time.perf_counter()
    found = solve(Clinic(**fields), method, time_limit=limit, progress=False)
    pickle.dump((time.perf_counter() - start, found.utility, found.optimal), sys.stdout.buffer)
    sys.stdout.flush()
"""
#: Runs some chapters as `make book` does, with the package that holds a version's tools.
BUILDER = """
import importlib, pathlib, sys, time
execute = importlib.import_module(sys.argv[1] + ".publishing.execute").execute
start = time.perf_counter()
execute(list(map(pathlib.Path, sys.argv[2:])))
print(time.perf_counter() - start)
"""


class Result(NamedTuple):
    seconds: float
    utility: float
    optimal: bool


class Case(NamedTuple):
    name: str
    clinics: list[Clinic]
    method: str = "exact"
    limit: float = 60
    #: Each version's best time of this many counts.
    repeats: int = 1


def cases() -> Iterator[Case]:
    grid = [Clinic(n, s, *c) for n in PAPER_SLOTS for s in PAPER_NO_SHOWS for c in PAPER_COSTS]
    yield Case("The Lagrangian method on the paper's instances", grid, "lagrangian")
    yield Case("The exact method on the paper's instances", grid)
    yield Case("The exact method on 18 to 96 slots", list(map(clinic_of, reference("large"))))
    random = list(mornings(MORNINGS, seed=2026))
    yield Case(f"Random mornings, {MORNING_SECONDS} s each", random, limit=MORNING_SECONDS)
    for row in reference("days"):
        yield Case(day_name(row), [day_of(row)], repeats=5)


def start_worker(sources: Path) -> subprocess.Popen:
    environment = os.environ | {"PYTHONPATH": str(sources)}
    command = [sys.executable, "-P", "-c", WORKER]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def ask(worker: subprocess.Popen, clinic: Clinic, case: Case) -> Result:
    given = {field.name: getattr(clinic, field.name) for field in fields(clinic) if field.init}
    pickle.dump((given, case.method, case.limit), worker.stdin)
    worker.stdin.flush()
    return Result(*pickle.load(worker.stdout))


def compare(case: Case, then: subprocess.Popen, now: subprocess.Popen) -> list[object]:
    old, new = [], []
    for clinic in case.clinics:
        turns = [(ask(then, clinic, case), ask(now, clinic, case)) for _ in range(case.repeats)]
        old.append(min(result for result, _ in turns))
        new.append(min(result for _, result in turns))
        if old[-1].optimal and new[-1].optimal and abs(old[-1].utility - new[-1].utility) > 1e-6:
            raise SystemExit(f"{clinic}: the optimum was {old[-1]}, and is now {new[-1]}")
    before, after = (sum(result.seconds for result in results) for results in (old, new))
    proven = [sum(result.optimal for result in results) for results in (old, new)]
    return [case.name, len(old), *proven, f"{before:.2f}", f"{after:.2f}", f"{before / after:.1f}"]


def chapter_seconds(sources: Path, names: list[str]) -> float:
    """The time to run those of some chapters that a version has. It is 0 if it has none."""
    paths = [path for name in names if (path := sources / "notebooks" / f"{name}.ipynb").exists()]
    environment = os.environ | {"PYTHONPATH": str(sources), "LOKY_MAX_CPU_COUNT": "1"}
    tools = "lrsched_tools" if (sources / "lrsched_tools").is_dir() else "lrsched"
    command = [sys.executable, "-P", "-c", BUILDER, tools, *paths]
    return float(subprocess.check_output(command, env=environment)) if paths else 0


def chapter_row(then: Path, label: str, names: list[str], repeats: int = 1) -> list[str]:
    turns = [[chapter_seconds(sources, names) for sources in (then, ROOT)] for _ in range(repeats)]
    before, after = map(min, zip(*turns, strict=True))
    cells = [f"{before:.1f}", f"{after:.1f}", f"{before / after:.1f}"]
    return [label, *(cells if before else ["", cells[1], ""])]


def chapter_rows(then: Path, names: list[str]) -> Iterator[list[str]]:
    yield from (chapter_row(then, name, [name]) for name in names)
    if len(names) > 1:
        yield chapter_row(then, "All, in one build", names, repeats=3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["solvers", "chapters"])
    parser.add_argument("--commit", default=RELEASE, help=f"by default {RELEASE}")
    parser.add_argument("--small", action="store_true", help="only a few cases")
    options = parser.parse_args()
    command = ["git", "archive", "--format=zip", options.commit]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"Skipped: this folder's git history does not have commit {options.commit}.")
        return

    if hasattr(os, "sched_setaffinity"):  # Elsewhere than on Linux, a build uses two cores.
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    timings = [f"Seconds at {options.commit}", "Seconds now", "Times as fast"]
    with TemporaryDirectory() as folder:
        ZipFile(BytesIO(archive.stdout)).extractall(folder)
        if options.what == "chapters":
            names = ["figure4"] if options.small else list(titles())
            table(["Chapter", *timings], chapter_rows(Path(folder), names))
            return
        chosen = list(cases())
        if options.small:
            chosen = [case._replace(clinics=case.clinics[:1], repeats=1) for case in chosen[:5]]
        with start_worker(Path(folder)) as then, start_worker(ROOT) as now:
            headings = ["Case", "Clinics", f"Proven at {options.commit}", "Proven now", *timings]
            table(headings, (compare(case, then, now) for case in chosen))


if __name__ == "__main__":
    main()
