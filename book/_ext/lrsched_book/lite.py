"""JupyterLite: the notebooks, run by a Python that lives in the reader's browser."""

import json
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from . import addresses, wheels

#: What a notebook's link to a page of the book starts with. book/_static/lite.js completes it.
SITE = "../"
ADVICE = (
    "To run this notebook, choose **Run > Run All Cells** from the menu. "
    "Your changes are kept in this browser only: download the notebook to keep a copy."
)

_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_FROM_PYODIDE = ["charset-normalizer", "joblib", "matplotlib", "numpy", "pandas", "scipy", "tqdm"]
# The kernel's script is in lite/extensions/@jupyterlite/pyodide-kernel-extension/static.
_SITE_FROM_KERNEL = "../" * 5
_START = "/lib/python3.12/site-packages/lrsched_tools/_book/book/_ext/lrsched_book/browser_start.py"
_BUILD = ["build", "--apps", "lab", "--no-sourcemaps", "--no-unused-shared-packages"]


def build(app: Sphinx, notebooks: Mapping[str, NotebookNode]) -> None:
    """Add JupyterLite to the site, holding these notebooks."""
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for path, notebook in notebooks.items():
            notebook.metadata["kernelspec"] = _KERNEL
            (folder / "files" / path).parent.mkdir(parents=True, exist_ok=True)
            # nbformat would split outputs into lines, which JupyterLite does not join again.
            (folder / "files" / path).write_text(json.dumps(notebook))
        # The kernel needs this package, and would fetch it from PyPI.
        name, comm = wheels.wheel("comm")
        (folder / "pypi").mkdir()
        (folder / "pypi" / name).write_bytes(comm)
        if app.config.lr_pyodide:
            shutil.copytree(app.config.lr_pyodide, folder / "static" / "pyodide")
        (folder / "jupyter-lite.json").write_text(json.dumps(_settings(app.config.html_title)))

        command = [sys.executable, "-m", "jupyterlite_core", *_BUILD]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if result.returncode:
            raise SphinxError(f"JupyterLite did not build: {result.stderr[-2000:]}")
        _add_script(folder / "_output" / "lab" / "index.html")
        shutil.copytree(folder / "_output", app.outdir / addresses.LITE, dirs_exist_ok=True)


def _settings(title: str) -> dict[str, Any]:
    kernel = {
        "loadPyodideOptions": {
            # Loaded as the kernel starts, so that a notebook needs no cell to install them.
            "packages": [*_FROM_PYODIDE, _SITE_FROM_KERNEL + addresses.WHEEL],
            "env": {"PYTHONSTARTUP": _START},
        },
        "disablePyPIFallback": True,  # The name lrsched is not ours there.
    }
    return {
        "jupyter-lite-schema-version": 0,
        "jupyter-config-data": {
            "appName": title,
            "exposeAppInBrowser": True,
            "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        },
    }


def _add_script(page: Path) -> None:
    script = '<script src="../../_static/lite.js" defer></script>'
    html = page.read_text(encoding="utf-8")
    page.write_text(html.replace("</head>", f"{script}</head>"), encoding="utf-8")
