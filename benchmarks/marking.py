"""Time `lrsched mark` on a class of sixty right answers."""

import argparse
import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import nbformat
import pandas as pd

from lrsched_tools.cli import main
from lrsched_tools.publishing.cells import tags
from lrsched_tools.teaching.assignments import assignment, assignments
from lrsched_tools.teaching.classroom import assign
from lrsched_tools.teaching.roster import numbered

STUDENTS = 60


def unrun(paths: list[Path]) -> list[nbformat.NotebookNode]:
    """Marking runs the solved notebooks itself, so handing out can skip them here."""
    return [nbformat.read(path, as_version=4) for path in paths]


def measure(name: str, students: int, folder: Path) -> None:
    with patch("lrsched_tools.teaching.classroom.execute", unrun):
        assign(assignment(name), numbered(students), folder / "out")
    (folder / "returned").mkdir()
    for path in folder.glob("out/instructor/*.ipynb"):
        [notebook] = unrun([path])
        notebook.cells = [c for c in notebook.cells if not {"unseen", "solution"} & set(tags(c))]
        nbformat.write(notebook, folder / "returned" / path.name)
    places = [folder / "out", folder / "returned", "--out", folder / "marks"]
    cpu, start = sum(os.times()[:4]), time.perf_counter()  # The children's time too.
    assert main(["mark", *map(str, places)]) == 0
    cpu, elapsed = sum(os.times()[:4]) - cpu, time.perf_counter() - start
    marks = pd.read_csv(folder / "marks/marks.csv")
    assert marks.filter(like="part_").dropna(axis=1).to_numpy().all(), "a solution lost marks"
    print(f"{name}: {len(marks)} notebooks, {cpu:.0f} CPU seconds, {elapsed:.0f} seconds elapsed\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="assignments (all)")
    parser.add_argument("--small", action="store_true", help="two students and one assignment")
    options = parser.parse_args()
    for name in options.names or (["evaluator"] if options.small else assignments()):
        with TemporaryDirectory() as temporary:
            measure(name, 2 if options.small else STUDENTS, Path(temporary))
