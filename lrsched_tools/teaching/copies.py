"""From an assignment's source to one student's notebook, with or without the solutions."""

import re
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from papermill.parameterize import parameterize_notebook

from lrsched.notebook import plain
from lrsched_tools.publishing.cells import tags
from lrsched_tools.publishing.parameters import declared

# The markers are nbgrader's. A second BEGIN inside a block means that an END is missing.
_SOLUTION = re.compile(r"(?ms)^( *)### BEGIN SOLUTION$(?:(?!BEGIN SOLUTION).)*?### END SOLUTION$")
_MARKER = re.compile(r"(?i)(BEGIN|END)\s*SOLUTION")
_BLANK = r"\1# Replace the next line with your code.\n\1raise NotImplementedError"


def personal_copy(source: Path, student: str, variant: int) -> NotebookNode:
    """The solved notebook with one student's name and variant."""
    if "variant" not in declared(source):
        raise ValueError(f"{source.name} has no variant; add `variant = 0` to its parameters cell")
    notebook = nbformat.read(source, as_version=4)
    notebook.metadata["papermill"] = {}
    for cell in notebook.cells:
        cell.metadata["tags"] = tags(cell)  # papermill expects these two.
    note = "Your variant. Leave it as it is."
    notebook = parameterize_notebook(
        notebook, {"variant": variant}, comment=note, kernel_name="python3", language="python"
    )
    del notebook.metadata["papermill"]
    notebook.cells.insert(1, new_markdown_cell(f"Prepared for **{plain(student)}**"))
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # New cells get random ids, which would differ between runs.
    return notebook


def without_solutions(solved: NotebookNode) -> NotebookNode:
    """The student's notebook: every self-check, but no solution, unseen input or output."""
    notebook = deepcopy(solved)
    notebook.cells = [cell for cell in notebook.cells if "unseen" not in tags(cell)]
    for number, cell in enumerate(notebook.cells):
        if "solution" in tags(cell):
            notebook.cells[number] = new_markdown_cell("*Write your answer here.*", id=cell.id)
            continue
        cell.source = _SOLUTION.sub(_BLANK, cell.source)
        if _MARKER.search(cell.source):
            raise ValueError(
                f"the cell that starts {cell.source.splitlines()[0]!r} would leak a solution; "
                "put each between the lines '### BEGIN SOLUTION' and '### END SOLUTION'"
            )
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook
