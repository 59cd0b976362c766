"""Time `lrsched mark` on a class of sixty right answers: python benchmarks/marking.py [NAME ...]"""

import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import nbformat
import pandas as pd

from lrsched_tools.cli import main
from lrsched_tools.teaching.assignments import assignment, assignments
from lrsched_tools.teaching.classroom import assign
from lrsched_tools.teaching.roster import numbered

STUDENTS = 60


def unrun(paths: list[Path]) -> list[nbformat.NotebookNode]:
    """Marking runs the solved notebooks itself, so handing out can skip them here."""
    return [nbformat.read(path, as_version=4) for path in paths]


def measure(name: str, folder: Path) -> None:
    with patch("lrsched_tools.teaching.classroom.execute", unrun):
        assign(assignment(name), numbered(STUDENTS), folder / "out")
    places = [folder / "out", folder / "out/instructor", "--out", folder / "marks"]
    cpu, start = sum(os.times()[:4]), time.perf_counter()  # The children's time too.
    assert main(["mark", *map(str, places)]) == 0
    cpu, elapsed = sum(os.times()[:4]) - cpu, time.perf_counter() - start
    marks = pd.read_csv(folder / "marks/marks.csv")
    assert marks.filter(like="part_").dropna(axis=1).to_numpy().all(), "a solution lost marks"
    print(f"{name}: {len(marks)} notebooks, {cpu:.0f} CPU seconds, {elapsed:.0f} seconds elapsed\n")


if __name__ == "__main__":
    for name in sys.argv[1:] or assignments():
        with TemporaryDirectory() as temporary:
            measure(name, Path(temporary))
