"""``python -m lrsched_tools.publishing.serve DIR`` shows a built site in the browser."""

import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

# A browser keeps a reader's edited notebooks by address, so the port should stay the same.
_PORT = 8000


class _Files(SimpleHTTPRequestHandler):
    # Windows may have other types on record for these, and a browser would then refuse them.
    extensions_map = {".js": "text/javascript", ".mjs": "text/javascript"}
    extensions_map |= {".wasm": "application/wasm"}

    def log_message(self, *_: Any) -> None:  # type: ignore[override]
        pass


def server(site: Path, port: int = _PORT) -> ThreadingHTTPServer:
    """A server that only this computer can reach, on a free port if ``port`` is taken."""
    files = partial(_Files, directory=str(site))
    try:
        return ThreadingHTTPServer(("127.0.0.1", port), files)
    except OSError:
        return ThreadingHTTPServer(("127.0.0.1", 0), files)


def serve(site: Path) -> None:
    """Serve the site until Ctrl-C."""
    with server(site) as running, suppress(KeyboardInterrupt):
        print(f"Open http://127.0.0.1:{running.server_port}/ (Ctrl-C stops it)", flush=True)
        running.serve_forever()


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
