"""Rewriting a plain notebook into MyST as Sphinx reads it. The file itself stays plain."""

import re
from collections.abc import Iterator
from itertools import count, groupby

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from sphinx.application import Sphinx
from sphinx.util import logging

from lrsched_tools.publishing.cells import SOLUTION_HEADING, is_prose, shows_prose_as_code, tags

_EXERCISE = re.compile(r"### Exercise: (.+) \((easy|medium|hard)(?:, *([^()]+))?\) *")


def rewrite(app: Sphinx, docname: str, source: list[str]) -> None:
    """Handle Sphinx's ``source-read`` event."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    cells = [part for cell in notebook.cells for part in _with_alt_text(cell)]
    for cell in filter(is_prose, cells):
        cell.metadata["tags"] = [tag for tag in tags(cell) if tag != "hide-input"]
        cell.metadata["tags"] += [] if "remove-input" in tags(cell) else ["remove-input"]
    for cell in filter(shows_prose_as_code, cells):
        logging.getLogger(__name__).warning(
            f"the cell that starts {cell.source.splitlines()[0]!r} would show its prose as code; "
            "move `say` to a cell with only assignments, `if` and `for`, or tag it hide-input",
            location=docname,
        )
    cells = [
        part for cell in _with_folds_joined(cells) for part in _with_minor_settings_folded(cell)
    ]
    try:
        notebook.cells = list(_with_exercises(cells, docname.replace("/", "-")))
    except ValueError as problem:
        logging.getLogger(__name__).warning(str(problem), location=docname)
    source[0] = nbformat.writes(notebook)


def _with_alt_text(cell: NotebookNode) -> Iterator[NotebookNode]:
    """MyST-NB takes one alt text per cell, so each further picture starts a cell of its own."""
    outputs = cell.get("outputs", [])
    if outputs:
        cell.outputs = []
    for output in outputs:
        if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
            if "image" in cell.metadata.get("mystnb", {}):
                yield cell
                kept = [tag for tag in tags(cell) if not tag.endswith("-input")]
                # MyST-NB would skip a cell with no source.
                cell = new_code_cell("pass", metadata={"tags": [*kept, "remove-input"]})
            cell.metadata["mystnb"] = {"image": {"alt": alt}}
        cell.outputs.append(output)
    yield cell


def _with_folds_joined(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Folded code that shows nothing joins the folded code after it, under one button."""
    joined: list[NotebookNode] = []
    for cell in cells:
        folded = joined and tags(joined[-1]) == tags(cell) == ["hide-input"]
        if folded and not joined[-1].outputs:
            cell.source = f"{joined.pop().source}\n\n{cell.source}"
        joined.append(cell)
    return joined


def _with_minor_settings_folded(cell: NotebookNode) -> Iterator[NotebookNode]:
    """papermill reads one cell of parameters, but a reader need not meet them all at once."""
    main, marker, minor = cell.source.partition("\n# More settings")
    yield cell
    if marker and "parameters" in tags(cell):
        cell.source = main.rstrip()
        prompts = {"code_prompt_show": "More settings", "code_prompt_hide": "Fewer settings"}
        metadata = {"tags": ["hide-input"], "mystnb": prompts}
        yield new_code_cell(minor.partition("\n")[2].strip(), metadata=metadata)


def _directive(name: str, argument: str = "", options: str = "") -> NotebookNode:
    return new_markdown_cell(f"~~~{{{name}}} {argument}\n{options}\n~~~")


def _with_exercises(cells: list[NotebookNode], page: str) -> Iterator[NotebookNode]:
    """Wrap runs of ``exercise`` and ``solution`` cells in sphinx-exercise's directives."""
    numbers = count(1)
    label = ""
    for (kind, _), run in groupby(cells, _RunKey()):
        first, *others = run
        if not kind:
            yield from (first, *others)
            continue
        heading, _, first.source = first.source.partition("\n")
        if kind == "exercise":
            if not (match := _EXERCISE.fullmatch(heading)):
                raise ValueError(
                    f"an exercise starts with '### Exercise: Title (easy, kind)', not {heading!r}"
                )
            title, level, sort = match.groups("")
            label = f"{page}-exercise-{next(numbers)}"
            yield _directive("exercise-start", title, f":label: {label}")
            yield new_markdown_cell(
                f'<p class="lr-level"><b class="{level}">{level}</b> {sort}</p>'
            )
        elif label and heading.startswith(SOLUTION_HEADING):
            yield _directive("solution-start", label, ":class: dropdown")
        else:
            raise ValueError(
                f"a solution follows an exercise and starts with '{SOLUTION_HEADING}', "
                f"not {heading!r}"
            )
        yield from (first, *others, _directive(f"{kind}-end"))


class _RunKey:
    """Gives the cells of one exercise, or of one solution, the same key."""

    exercises = 0

    def __call__(self, cell: NotebookNode) -> tuple[str, int]:
        self.exercises += cell.source.startswith("### Exercise:")
        kind = next((tag for tag in ("solution", "exercise") if tag in tags(cell)), "")
        return kind, self.exercises
