"""The server behind `make serve`, and fetching Pyodide from one."""

import json
import threading
from contextlib import contextmanager
from hashlib import sha256
from http.server import ThreadingHTTPServer
from urllib.request import urlopen

import pytest

from lrsched_tools.publishing import pyodide
from lrsched_tools.publishing.serve import server

LOCK = "pyodide-lock.json"
INTERPRETER = {"pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"}
NEEDED = {*pyodide.LIBRARIES, "ipython", "jedi", "micropip", "sqlite3", "ssl", "prompt-toolkit"}


@contextmanager
def serving(folder):
    with server(folder, port=0) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/"
        running.shutdown()


def test_a_browser_must_ask_again_for_every_file(tmp_path):
    (tmp_path / "a.whl").touch()
    with serving(tmp_path) as address, urlopen(address + "a.whl") as response:
        assert response.headers["Cache-Control"] == "no-cache"


def test_a_port_in_use_is_left_alone_even_if_it_could_be_bound(tmp_path, monkeypatch):
    monkeypatch.setattr(ThreadingHTTPServer, "allow_reuse_port", True)  # As Windows behaves.
    with server(tmp_path, port=0) as first, server(tmp_path, first.server_port) as second:
        assert second.server_port != first.server_port
    with server(tmp_path, first.server_port) as again:
        assert again.server_port == first.server_port


@pytest.fixture
def distribution(tmp_path):
    """A made-up Pyodide, with one package that is needed indirectly and one that is not needed."""
    folder = tmp_path / "full"
    folder.mkdir()
    packages = {}
    for name in NEEDED | {"sympy"}:
        (folder / f"{name}.whl").write_text(name)
        checksum = sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": checksum, "depends": []}
    packages["ipython"]["depends"] = ["prompt_toolkit"]
    for name in INTERPRETER:
        (folder / name).write_text(name)
    lock = {"info": {"version": pyodide.VERSION}, "packages": packages}
    (folder / LOCK).write_text(json.dumps(lock))
    return folder


def test_only_the_needed_parts_of_pyodide_are_fetched(distribution, tmp_path):
    out = tmp_path / "out"
    with serving(distribution) as address:
        pyodide.fetch(out, address)
    files = {path.name for path in out.glob("[!.]*")}
    assert files == {LOCK, *INTERPRETER, *(f"{name}.whl" for name in NEEDED)}
    assert json.loads((out / LOCK).read_text())["packages"].keys() == NEEDED


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("scipy.whl", "cut short", "scipy.whl .* does not match its checksum"),
        ("scipy.whl", None, "scipy.whl could not be fetched: HTTP Error 404"),
        (LOCK, "<p>Blocked by policy", "may be blocked"),
        (LOCK, '{"info": {"version": "0.27.6"}}', "holds Pyodide 0.27.6"),
    ],
)
def test_a_bad_source_of_pyodide_is_named_and_nothing_is_left(distribution, name, text, message):
    (distribution / name).unlink()
    if text:
        (distribution / name).write_text(text)
    out = distribution.with_name("out")
    with serving(distribution) as address, pytest.raises(ValueError, match=message):
        pyodide.fetch(out, address)
    assert not out.exists()
