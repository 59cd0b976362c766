"""What a reader gets from the site that `make book` built."""

import os
import re
import shutil
import threading
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import nbformat
import pytest
from lrsched_book import wheels

from lrsched_tools.publishing import sources
from lrsched_tools.publishing.edition import RELEASE
from lrsched_tools.publishing.serve import server
from lrsched_tools.publishing.standalone import standalone
from lrsched_tools.teaching.assignments import assignments

SITE = Path(os.environ.get("LRSCHED_SITE", sources.ROOT / "_build" / "html")).resolve()
ZIP = SITE / "downloads" / "lrsched-notebooks.zip"


def setup_cell(notebook):
    return next(cell.source for cell in notebook.cells if cell.cell_type == "code")


def linked_files(path):
    """The files that a notebook's prose links to, without addresses on the web."""
    cells = nbformat.read(path, as_version=4).cells
    said = [o.get("data", {}).get("text/markdown", "") for c in cells for o in c.get("outputs", [])]
    written = [cell.source for cell in cells if cell.cell_type == "markdown"]
    return re.findall(r"\]\((?!https?:)([^)#\s]+\.\w+)[#)]", "\n".join(said + written))


def test_the_zip_needs_one_pip_command(environment):
    ZipFile(ZIP).extractall(environment.work)
    environment.work /= ZIP.stem
    environment.install("-r", "requirements.txt")
    environment.run("python", "-m", "jupyterlab", "--version")
    environment.run("jupyter", "execute", "notebooks/figure4.ipynb", PATH=str(environment.bin))
    environment.assert_solves()
    notebooks = list(environment.work.glob("*/*.ipynb"))
    assert len(notebooks) == len(sources.chapters()) + len(assignments())
    links = [path.parent / file for path in notebooks for file in linked_files(path)]
    assert links and all(link.is_file() for link in links)


def test_the_downloads_hold_no_solution_to_an_assignment():
    archive = ZipFile(ZIP)
    [wheel] = [ZipFile(BytesIO(archive.read(n))) for n in archive.namelist() if n.endswith(".whl")]
    for container in (archive, wheel):
        notebooks = [name for name in container.namelist() if name.endswith(".ipynb")]
        assert notebooks
        assert not [name for name in notebooks if b"BEGIN SOLUTION" in container.read(name)]


@pytest.mark.parametrize("path", sorted(SITE.glob("_sources/*/*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_alone_has_no_dead_link(path):
    assert not linked_files(path)


def test_a_notebook_alone_names_the_remedy_for_a_missing_or_older_package(environment, tmp_path):
    alone = setup_cell(nbformat.read(SITE / "_sources/notebooks/figure4.ipynb", as_version=4))
    failure = environment.run("python", "-c", alone, status=1)
    assert "needs the lrsched package" in failure.stderr.splitlines()[-1]

    newest = max(SITE.glob("downloads/*.whl"))
    shutil.copy(newest, tmp_path)
    older, contents = wheels.our_wheel(f"{RELEASE}.1")
    (tmp_path / older).write_bytes(contents)
    with server(tmp_path, port=0) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        site = f"http://127.0.0.1:{running.server_port}"
        (tmp_path / "requirements.txt").write_text(f"{site}/{older}")
        notebook = standalone(nbformat.v4.new_notebook(), requirements=f"{site}/requirements.txt")
        code, remedy = setup_cell(notebook), f"%pip install -r {site}/requirements.txt"
        assert remedy in environment.run("python", "-c", code, status=1).stderr
        environment.run("python", "-c", f"{code}\nimport lrsched", BINDER_REQUEST="yes")
        assert "yours is older" in environment.run("python", "-c", alone, status=1).stderr

        (tmp_path / "requirements.txt").write_text(f"{site}/{newest.name}")
        environment.run("pip", *remedy.split()[1:])
        running.shutdown()
    environment.run("python", "-c", alone)
