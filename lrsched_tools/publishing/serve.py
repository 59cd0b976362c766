"""``python -m lrsched_tools.publishing.serve DIR`` shows a built site in the browser."""

import argparse
import socket
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

# A browser keeps a reader's edited notebooks by address, so the port should stay the same.
_PORT = 8000
_HOST = "127.0.0.1"


class _Files(SimpleHTTPRequestHandler):
    # Windows may have other types on record for these, and a browser would then refuse them.
    extensions_map = {".js": "text/javascript", ".mjs": "text/javascript"}
    extensions_map |= {".wasm": "application/wasm"}

    def handle(self) -> None:
        with suppress(ConnectionError):  # The reader left the page during a download.
            super().handle()

    def end_headers(self) -> None:
        # Or a browser would guess how long to keep a file, and miss the next build.
        self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def log_message(self, *_: Any) -> None:  # type: ignore[override]
        pass


def server(site: Path, port: int = _PORT) -> ThreadingHTTPServer:
    """A server that only this computer can reach, on a free port if ``port`` is taken."""
    files = partial(_Files, directory=str(site))
    if port and not _answers(port):
        with suppress(OSError):
            return ThreadingHTTPServer((_HOST, port), files)
    return ThreadingHTTPServer((_HOST, 0), files)


def _answers(port: int) -> bool:
    """Windows lets a second server bind a port that is in use, so a bind there proves nothing."""
    with socket.socket() as caller:
        caller.settimeout(0.5)  # Windows takes seconds to refuse a call.
        return caller.connect_ex((_HOST, port)) == 0


def serve(site: Path) -> None:
    """Serve the site until Ctrl-C."""
    with server(site) as running, suppress(KeyboardInterrupt):
        print(f"Open http://{_HOST}:{running.server_port}/ (Ctrl-C stops it)", flush=True)
        running.serve_forever()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Show a built site in the browser.")
    parser.add_argument("site", type=Path, help="its folder, such as _build/html")
    serve(parser.parse_args().site)
