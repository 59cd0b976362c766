"""Wheels made from what is installed, so that the build needs neither a network nor a checkout."""

import re
from base64 import urlsafe_b64encode
from collections.abc import Mapping
from hashlib import sha256
from importlib.metadata import distribution
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from lrsched_tools.publishing import sources

# The rest of a .dist-info folder describes this installation, with this machine's paths.
_PUBLISHED = {"METADATA", "entry_points.txt", "licenses"}
_TAGS = "Wheel-Version: 1.0\nGenerator: lrsched\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def zipped(contents: Mapping[str, bytes]) -> bytes:
    """A zip file that is the same whenever its contents are."""
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, data in contents.items():
            entry = ZipInfo(name)
            entry.external_attr = 0o100644 << 16  # A file that everyone may read.
            archive.writestr(entry, data, ZIP_DEFLATED)
    return buffer.getvalue()


def our_wheel(version: str) -> tuple[str, bytes]:
    """As `wheel`, for lrsched with its tools and the book's sources inside."""
    # Students install this wheel, and the assignments' sources hold the solutions.
    parts = [part for part in sources.PARTS if part != "assignments"]
    book = {
        f"lrsched_tools/_book/{path.relative_to(sources.ROOT).as_posix()}": path.read_bytes()
        for part in parts
        for path in sources.files_in(sources.ROOT / part)
    }
    return wheel("lrsched", _files_of("lrsched_tools") | book, version)


def wheel(
    name: str, extra: Mapping[str, bytes] | None = None, version: str = ""
) -> tuple[str, bytes]:
    """The file name and contents of a wheel of one installed, pure-Python package."""
    installed = distribution(name)
    version = version or installed.version
    stem = f"{name}-{version}"
    contents = _files_of(name) | dict(extra or {})
    for file in installed.files or []:
        if file.parts[0].endswith(".dist-info") and file.parts[1] in _PUBLISHED:
            contents["/".join([f"{stem}.dist-info", *file.parts[1:]])] = file.read_binary()
    metadata = f"{stem}.dist-info/METADATA"
    line = f"Version: {version}".encode()
    contents[metadata] = re.sub(rb"(?m)^Version: \S+", line, contents[metadata], count=1)
    contents[f"{stem}.dist-info/WHEEL"] = _TAGS.encode()
    record = f"{stem}.dist-info/RECORD"
    lines = [f"{path},sha256={_digest(data)},{len(data)}\n" for path, data in contents.items()]
    contents[record] = "".join([*lines, f"{record},,\n"]).encode()
    return f"{stem}-py3-none-any.whl", zipped(contents)


def _files_of(package: str) -> dict[str, bytes]:
    """A package's own files, by their paths in a wheel, without the book that it may carry."""
    folder = Path(str(files(package)))
    own = (path for path in sources.files_in(folder) if not path.is_relative_to(folder / "_book"))
    return {path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in own}


def _digest(data: bytes) -> str:
    return urlsafe_b64encode(sha256(data).digest()).decode().rstrip("=")
