"""Preparing a notebook to live away from the checkout: no dead link, no bare import error."""

import re
from collections.abc import Callable
from copy import deepcopy

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

#: Where a link to another file of the book should lead instead. None leaves only its text.
Relink = Callable[[str], str | None]

# The target is a page or a notebook of the book, or a heading in this one.
_LINK = re.compile(r"\[([^\[\]]+)\]\(((?:[\w./-]+\.(?:ipynb|md))(?:#[^\s()]*)?|#[^\s()]+)\)")

_SETUP = """\
# Checks that the book's package is installed.
from importlib.util import find_spec

if find_spec("lrsched") is None:
    raise ModuleNotFoundError(
        "This notebook needs the lrsched package. The book's page 'Run it yourself' offers it in "
        "a zip, and can also run this notebook in your browser. It is not on PyPI."
    )"""

_SETUP_FROM_SITE = """\
# Checks that the book's package is installed. On Colab and Binder, installs it.
import os
import subprocess
import sys
from importlib import invalidate_caches
from importlib.util import find_spec

if find_spec("lrsched") is None:
    wheel = {wheel!r}
    if "google.colab" not in sys.modules and not any(
        name.startswith(("COLAB_", "BINDER_")) for name in os.environ
    ):
        raise ModuleNotFoundError(
            "This notebook needs the lrsched package, which is not on PyPI. "
            f"Run this in a new cell, and then start again: %pip install {{wheel}}"
        )
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", wheel], check=True)
    invalidate_caches()"""


def standalone(
    notebook: NotebookNode, relink: Relink = lambda _: None, wheel_url: str = ""
) -> NotebookNode:
    """A copy with its links changed, whose first code cell looks for the package."""
    notebook = relinked(notebook, relink)
    setup = new_code_cell(
        _SETUP_FROM_SITE.format(wheel=wheel_url) if wheel_url else _SETUP,
        id="setup",
        metadata={"tags": ["setup"], "jupyter": {"source_hidden": True}},
    )
    kinds = [cell.cell_type for cell in notebook.cells]
    notebook.cells.insert(kinds.index("code") if "code" in kinds else len(kinds), setup)
    return notebook


def relinked(notebook: NotebookNode, relink: Relink = lambda _: None) -> NotebookNode:
    """A copy with its links changed, in its text and in its computed prose."""

    def replace(link: re.Match[str]) -> str:
        target = relink(link[2])
        return f"[{link[1]}]({target})" if target else link[1]

    return with_markdown_changed(notebook, lambda text: _LINK.sub(replace, text))


def with_markdown_changed(notebook: NotebookNode, change: Callable[[str], str]) -> NotebookNode:
    """A copy with ``change`` applied wherever there may be Markdown."""
    notebook = deepcopy(notebook)
    for cell in notebook.cells:
        cell.source = change(cell.source)
        for output in cell.get("outputs", []):
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = change(output.data["text/markdown"])
    return notebook
