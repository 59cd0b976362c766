"""What the scripts in book/_static/lite ask of the Python that runs in the reader's browser."""

import os
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from lrsched_tools.publishing.pyodide import LIBRARIES

# Where JupyterLite shows Python the reader's files, if the browser lets it have a service worker.
_DRIVE = Path("/drive")


def report() -> None:
    """Print whether Python sees the reader's files. Pyodide only logs a failed download: raise."""
    if missing := [name for name in LIBRARIES if not find_spec(name.replace("-", "_"))]:
        raise ModuleNotFoundError(f"{', '.join(missing)} could not be fetched")
    print("mounted" if _mounted() else "apart")


async def copy_files(folder: str, addresses: Mapping[str, str]) -> None:
    """Without a service worker: copy the reader's files to Python's disk, and enter ``folder``."""
    from pyodide.http import pyfetch

    if _mounted():
        return
    for name, address in addresses.items():
        (_DRIVE / name).parent.mkdir(parents=True, exist_ok=True)
        (_DRIVE / name).write_bytes(await (await pyfetch(address)).bytes())
    (_DRIVE / folder).mkdir(parents=True, exist_ok=True)
    if not Path.cwd().is_relative_to(_DRIVE):
        os.chdir(_DRIVE / folder)


def _mounted() -> bool:
    from pyodide_js import FS

    return _DRIVE.exists() and FS.isMountpoint(FS.lookupPath(str(_DRIVE), follow_mount=False).node)
