"""The line of links that run or download a notebook, as under each chapter's title."""

from html import escape
from pathlib import Path

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.docutils import SphinxDirective

from lrsched.wording import counted
from lrsched_tools.publishing.cells import title_cell

from . import addresses


def assignment_path(name: str) -> str:
    """The student's copy in the site. A chapter may have the bare name."""
    return f"assignments/{name}-assignment.ipynb"


def duration(config: Config, path: str) -> str:
    """A warning, if the notebook is slow in the browser."""
    if minutes := config.lr_browser_minutes.get(Path(path).stem):
        return f"In the browser, a full run takes about {counted(minutes, 'minute')}."
    return ""


def below_title(notebook: NotebookNode, markdown: str) -> None:
    """Put a paragraph directly below a notebook's title."""
    if cell := title_cell(notebook):
        title, _, rest = cell.source.partition("\n")
        cell.source = f"{title}\n\n{markdown}\n\n{rest}"


def run_address(config: Config, path: str) -> str:
    """What runs a notebook in the browser, from a page one folder down in the site, or nothing."""
    return f"../{addresses.LITE}/lab/index.html?path={path}" if config.lr_browser else ""


def _links(config: Config, path: str, download: str) -> str:
    """For a page one folder down in the site."""
    lab = run_address(config, path)
    run = f'<a class="lr-run" href="{lab}" target="_blank">Run in your browser</a>'
    hosted = addresses.hosted_notebooks(config, path)
    links = [
        run if lab else "",
        f'<a class="lr-save" href="../_sources/{path}" download>{download}</a>',
        *(f'<a href="{escape(url)}">Open in {name}</a>' for name, url in hosted.items()),
        f"<span>{slow}</span>" if (slow := duration(config, path)) else "",
    ]
    return f'<p class="lr-download lr-screen-only">{" ".join(links)}</p>'


def add_to_chapter(app: Sphinx, docname: str, source: list[str]) -> None:
    """Handle ``source-read``."""
    if docname.startswith("notebooks/"):
        notebook = nbformat.reads(source[0], as_version=4)
        label = "Download this chapter as a notebook"
        below_title(notebook, _links(app.config, f"{docname}.ipynb", label))
        source[0] = nbformat.writes(notebook)


class NotebookLinks(SphinxDirective):
    """A chapter's links, on another page. The argument is the chapter's name."""

    required_arguments = 1

    def path(self) -> str:
        return f"notebooks/{self.arguments[0]}.ipynb"

    def run(self) -> list[nodes.Node]:
        path = self.path()
        links = _links(self.config, path, f"Download {Path(path).name}")
        return [nodes.raw("", links, format="html")]


class AssignmentLinks(NotebookLinks):
    """The links to a student's copy. The argument is the assignment's name."""

    def path(self) -> str:
        return assignment_path(self.arguments[0])

    def run(self) -> list[nodes.Node]:
        # The wheel that the site offers has no assignments, but can still build the book.
        return super().run() if Path(self.env.srcdir, "assignments").is_dir() else []
