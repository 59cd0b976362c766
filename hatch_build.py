"""Hatchling's build hook: it makes an editable install safe in a folder with a non-ASCII name.

Hatchling writes the folder's path into a ``.pth`` file as UTF-8. Python 3.11 reads that file in
the locale's encoding, and does not start at all if it cannot, as under GBK.
"""

import re
from typing import Any
from zipfile import ZipFile

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiPathFile(BuildHookInterface):
    """Python runs a line of a ``.pth`` file that starts with ``import``, and code has escapes."""

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with ZipFile(artifact_path) as wheel:
            contents = {entry: wheel.read(entry) for entry in wheel.infolist()}
        with ZipFile(artifact_path, "w") as wheel:
            for entry, data in contents.items():
                if entry.filename.endswith(".pth"):
                    data = f"import sys; sys.path.append({self.root!a})\n".encode()
                elif entry.filename.endswith("/RECORD"):
                    data = re.sub(rb"\.pth,.*", b".pth,,", data)  # Its checksum no longer holds.
                wheel.writestr(entry, data)
