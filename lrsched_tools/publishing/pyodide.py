"""``python -m lrsched_tools.publishing.pyodide DIR [SOURCE]`` fetches the browser's Python.

Pyodide's distribution has hundreds of packages, and this takes only those that the book needs.
SOURCE is the address or the folder of a distribution, or ``official``, which is the default.
"""

import argparse
import json
import sys
from collections.abc import Mapping
from hashlib import sha256
from http.client import HTTPException
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.request import urlopen

from lrsched_tools.publishing import destination

VERSION = "0.27.7"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
#: What the chapters import.
LIBRARIES = ("charset-normalizer", "joblib", "matplotlib", "numpy", "pandas", "scipy", "tqdm")

# What JupyterLite's kernel loads for itself as it starts.
_FOR_THE_KERNEL = ("ipython", "jedi", "micropip", "sqlite3", "ssl")
_INTERPRETER = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
_LOCK = "pyodide-lock.json"
_TIMEOUT = 60  # Seconds of silence, after which the source counts as unreachable.


def fetch(folder: Path, source: str = "official") -> None:
    """Leave a cut-down Pyodide in ``folder``. If anything fails, the folder stays as it was."""
    address = OFFICIAL if source == "official" else source
    if "://" not in address:
        address = Path(address).resolve().as_uri()
    lock = _read_lock(address)
    lock["packages"] = _needed(lock["packages"])
    with TemporaryDirectory() as temporary:
        for name in _INTERPRETER:
            Path(temporary, name).write_bytes(_download(address, name))
        for package in lock["packages"].values():
            name = Path(package["file_name"]).name
            data = _download(address, name)
            if sha256(data).hexdigest() != package["sha256"]:
                raise ValueError(f"{name} from {address} does not match its checksum in {_LOCK}")
            Path(temporary, name).write_bytes(data)
        Path(temporary, _LOCK).write_text(json.dumps(lock), encoding="utf-8")
        destination.deliver(Path(temporary), folder, "pyodide")


def _read_lock(address: str) -> dict[str, Any]:
    try:
        lock = json.loads(_download(address, _LOCK))
    except json.JSONDecodeError:
        raise ValueError(f"{address} did not answer with Pyodide; it may be blocked") from None
    if (found := lock["info"]["version"]) != VERSION:
        raise ValueError(f"{address} holds Pyodide {found}, and the book needs {VERSION}")
    return lock


def _needed(packages: Mapping[str, Any]) -> dict[str, Any]:
    """The entries of the packages that we load, and of all that they depend on."""
    found: dict[str, Any] = {}
    waiting = [*LIBRARIES, *_FOR_THE_KERNEL]
    while waiting:
        name = waiting.pop().lower().replace("_", "-")
        if name not in packages:
            raise ValueError(f"this distribution of Pyodide lacks {name}")
        if name not in found:
            found[name] = packages[name]
            waiting += packages[name]["depends"]
    return found


def _download(address: str, name: str) -> bytes:
    url = f"{address.rstrip('/')}/{name}"
    try:
        with urlopen(url, timeout=_TIMEOUT) as response:
            return response.read()
    except (OSError, HTTPException) as error:
        raise ValueError(f"{url} could not be fetched: {error}") from error


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Fetch the parts of Pyodide that the book needs.")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("source", nargs="?", default="official", help="an address or a folder")
    try:
        fetch(**vars(parser.parse_args()))
    except ValueError as failure:
        sys.exit(f"lrsched: {failure}")
