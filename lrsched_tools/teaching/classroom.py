"""One assignment for a whole class: the students' notebooks, the solved ones and the key."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import pandas as pd
from nbformat import NotebookNode

from lrsched.notebook import save_csv
from lrsched_tools.publishing import destination
from lrsched_tools.publishing.cells import tags
from lrsched_tools.publishing.execute import execute
from lrsched_tools.publishing.standalone import standalone
from lrsched_tools.teaching.copies import personal_copy, without_solutions
from lrsched_tools.teaching.roster import Student, by_label
from lrsched_tools.teaching.variants import allot


def assign(
    source: Path,
    names: Sequence[str],
    out: Path,
    seed: int = 0,
    ids: Sequence[str] = (),
    known_as: Sequence[Sequence[str]] = (),
) -> Path:
    """Fill ``out/students`` and ``out/instructor``, and return the path of the answer key.

    ``ids`` has one for each name, if the class has them. ``known_as`` has all of each student's
    numbers and usernames, by which marking finds them in a platform's files.
    Every solved notebook is run first, so nobody gets numbers on which the checks cannot pass.
    """
    students = [Student(*pair) for pair in zip(names, ids or [""] * len(names), strict=True)]
    labels = by_label([student.full_name for student in students])
    files = [f"{source.stem}-{label}.ipynb" for label in labels]
    key = f"instructor/{source.stem}-key.csv"
    sides = ("students", "instructor")
    destination.check(out, [key, *(f"{side}/{file}" for side in sides for file in files)])
    with TemporaryDirectory() as temporary:
        finished = Path(temporary)
        for side in sides:
            (finished / side).mkdir()
        rows: list[dict[str, object]] = []
        for student, file, variant in zip(students, files, allot(labels, seed), strict=True):
            notebook = personal_copy(source, student.full_name, variant)
            nbformat.write(standalone(without_solutions(notebook)), finished / "students" / file)
            nbformat.write(notebook, finished / "instructor" / file)
            identity = {"student": student.name} | ({"id": student.id} if any(ids) else {})
            rows.append(identity | {"file": file, "variant": variant})
        if any(known_as):
            for row, known in zip(rows, known_as, strict=True):
                row["known_as"] = " ".join(known)
        paths = [finished / "instructor" / file for file in files]
        for row, path, solved in zip(rows, paths, execute(paths), strict=True):
            nbformat.write(solved, path)
            row |= _answers(solved)
        save_csv(pd.DataFrame(rows), finished / key)
        destination.deliver(finished, out, f"assign-{source.stem}")
    return out / key


def _answers(notebook: NotebookNode) -> dict[str, str]:
    """What ``hand_in`` printed in the cells tagged ``answers``."""
    outputs = (out for cell in notebook.cells if "answers" in tags(cell) for out in cell.outputs)
    lines = (
        line for out in outputs if out.get("name") == "stdout" for line in out.text.split("\n")
    )
    return dict(line.split(": ", 1) for line in lines if ": " in line)
