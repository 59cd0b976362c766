"""Running the chapters before Sphinx reads any page.

MyST-NB would run each one as it parses it. That is too late: alt texts, pasted figures and the
downloads are all taken from the outputs.
"""

from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError

from lrsched_tools.publishing.execute import execute

_fresh: dict[Path, NotebookNode] = {}
_wanted = False


def take_over(app: Sphinx, config: Config) -> None:
    """Note whether ``_config.yml`` asks for execution, and relieve MyST-NB of it."""
    global _wanted
    _wanted = config.nb_execution_mode != "off"
    config.nb_execution_mode = "off"


def chapter_paths(env: BuildEnvironment) -> list[Path]:
    """The chapters' notebooks, in the order of the table of contents."""
    names = [name.removesuffix(".ipynb") for name in env.config.external_site_map]
    paths = [Path(env.srcdir, f"{name}.ipynb") for name in names]
    return [path for path in paths if path.parent.name == "notebooks" and path.exists()]


def run_chapters(app: Sphinx, env: BuildEnvironment, *_: Any) -> set[str]:
    """Handle ``env-get-outdated``. Any page may quote a result, so all are read again."""
    _fresh.clear()
    if _wanted:
        paths = chapter_paths(env)
        try:
            _fresh.update(zip(paths, execute(paths), strict=True))
        except ValueError as failure:
            raise SphinxError(str(failure)) from None
    return env.found_docs


def read(path: Path) -> NotebookNode:
    """A chapter with the outputs of this build, or its stored ones if nothing was run."""
    return _fresh.get(path) or nbformat.read(path, as_version=4)


def use_fresh_outputs(app: Sphinx, docname: str, source: list[str]) -> None:
    """Handle ``source-read``."""
    if notebook := _fresh.get(Path(app.env.doc2path(docname))):
        source[0] = nbformat.writes(notebook)
