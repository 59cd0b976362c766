"""The copies of the notebooks that readers run: alone, from the zip, and in the browser.

They differ in where their links can lead.
"""

import json
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat import NotebookNode
from sphinx.application import Sphinx

from lrsched_tools.publishing.edition import edition
from lrsched_tools.publishing.standalone import Relink, relinked, standalone
from lrsched_tools.teaching.copies import personal_copy, without_solutions

from . import addresses, execution, launch, lite, wheels

Notebooks = Mapping[str, NotebookNode]

_README = """\
The notebooks of "{title}". With Python 3.11 or later, type in this folder:

    python -m pip install -r requirements.txt
    python -m jupyterlab

Then open a chapter in notebooks/, or an assignment in assignments/. A chapter's settings are in
its first visible code cell. Change them, and choose Run > Run All Cells.

The first command installs the wheel that is in this folder, and fetches the libraries it needs.
"""

# Notebooks downloaded from this release install a wheel of its name, so that address stays.
_LAST_WITHOUT_EDITIONS = "0.2.0"


def write(app: Sphinx, failure: Exception | None) -> None:
    """Handle ``build-finished``."""
    if failure or app.builder.format != "html":
        return
    notebooks, site = _notebooks(app), addresses.site_url(app.config)
    wheel_name, wheel = wheels.our_wheel(edition())
    files = {
        addresses.WHEEL: wheel,
        ".nojekyll": b"",  # Or GitHub Pages would leave out every folder that starts with _.
        "binder/runtime.txt": b"python-3.12\n",
    }
    if requirements := addresses.download_url(app.config, addresses.REQUIREMENTS):
        wheel_url = addresses.download_url(app.config, addresses.WHEEL)
        files[addresses.REQUIREMENTS] = f"{wheel_url}\n".encode()
        old_name, same_code = wheels.our_wheel(_LAST_WITHOUT_EDITIONS)
        files[f"downloads/{old_name}"] = same_code
    in_zip = {
        "README.txt": _README.format(title=app.config.html_title).encode(),
        "requirements.txt": f"--prefer-binary\n./{wheel_name}[book,lab]\n".encode(),
        wheel_name: wheel,
    }
    in_browser = {}
    for path, notebook in notebooks.items():
        alone = _relink(path, {path: notebook}, site)
        text = nbformat.writes(standalone(notebook, alone, requirements, edition()))
        files[f"_sources/{path}"] = text.encode()
        # book/_static/download.js explains this twin.
        twin = f"saveNotebook({json.dumps(Path(path).name)}, {json.dumps(text)});\n"
        files[f"_sources/{path}.js"] = twin.encode()

        together = standalone(notebook, _relink(path, notebooks, site), needs=edition())
        in_zip[path] = nbformat.writes(together).encode()

        in_browser[path] = relinked(notebook, _relink(path, notebooks, lite.SITE))
        advice = f"{lite.ADVICE} {launch.duration(app.config, path)}".strip()
        launch.below_title(in_browser[path], f"> {advice}")
    folder = Path(addresses.ZIP).stem
    files[addresses.ZIP] = wheels.zipped({f"{folder}/{n}": data for n, data in in_zip.items()})

    for name, data in files.items():
        Path(app.outdir, name).parent.mkdir(parents=True, exist_ok=True)
        Path(app.outdir, name).write_bytes(data)
    if app.config.lr_browser:
        lite.build(app, in_browser)


def _notebooks(app: Sphinx) -> Notebooks:
    """Every chapter, and a student's copy of every assignment, by its path in the site."""
    chapters = execution.chapter_paths(app.env)
    notebooks = {f"notebooks/{path.name}": execution.read(path) for path in chapters}
    for source in sorted(Path(app.srcdir).glob("assignments/*.ipynb")):
        copy = without_solutions(personal_copy(source, "any reader", 0))
        notebooks[launch.assignment_path(source.stem)] = copy
    return notebooks


def _relink(path: str, beside: Notebooks, site: str) -> Relink:
    """A link leads to a notebook ``beside`` this one, or else to its page in the ``site``."""

    def relink(link: str) -> str | None:
        file, _, slug = link.partition("#")
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), file)) if file else path
        if target in beside:
            return file + _jupyter_anchor(beside[target], slug)
        page = re.sub(r"\.(md|ipynb)$", ".html", target)
        return site and f"{site}{page}#{slug}".rstrip("#")

    return relink


def _jupyter_anchor(notebook: NotebookNode, slug: str) -> str:
    """Jupyter names a heading by its own words, where the book uses a slug."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for heading in re.findall(r"(?m)^#+ (.+)$", prose):
        if default_slugify(heading) == slug and re.fullmatch(r"[\w ,-]+", heading):
            return "#" + heading.replace(" ", "-")
    return ""
