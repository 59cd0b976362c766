"""Recording what a plain ``jupyter-book build`` wrote, so that ``lrsched book`` may replace it."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from lrsched_tools.publishing import destination

_before: dict[Path, int] = {}


def _change_times(folder: Path) -> dict[Path, int]:
    files = (path for path in folder.rglob("*") if path.is_file())
    # Sphinx gives a copy the modification time of its original, which alone might not change.
    return {path: max(path.stat().st_mtime_ns, path.stat().st_ctime_ns) for path in files}


def note_earlier_files(app: Sphinx, *_: Any) -> None:
    """Handle ``config-inited``. A file that the build does not touch may be the user's."""
    _before.clear()
    _before.update(_change_times(app.outdir))


def claim_written_files(app: Sphinx, *_: Any) -> None:
    """Handle ``build-finished``, after a failure too."""
    now = _change_times(app.outdir)
    destination.claim(app.outdir, [path for path in now if now[path] != _before.get(path)], "book")
