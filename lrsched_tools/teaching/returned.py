"""What a course platform gives back: finding the files and reading them."""

import html
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

_MAX_BYTES = 50_000_000  # For one file.
_MAX_FILES = 20_000
_MAX_ZIP_DEPTH = 3
_LITTER = re.compile(r"(^|/)(\.[^./]|__MACOSX/|Thumbs\.db$|desktop\.ini$)")
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Cell(NamedTuple):
    """As much of a cell as marking needs."""

    kind: str
    source: str
    tags: list[str]


@dataclass
class File:
    """A returned file. Its ``status`` is empty if it is a notebook."""

    path: str
    status: str = ""
    cells: Sequence[Cell] = ()
    names: Sequence[str] = ()  # Whom its text says that it was prepared for.
    variant: str = ""  # The one whose numbers it uses.
    doubtful: bool = False  # It is one student's copy under another's name.


def collect(returned: Path, leave_out: Sequence[Path] = ()) -> list[File]:
    """Every file in a folder or a zip, and in the zips within. Nothing is unpacked to disk."""
    found: Iterator[File]
    if returned.is_dir():
        skipped = {path.resolve() for path in leave_out}
        inside = (path for path in returned.rglob("*") if path.resolve() not in skipped)
        paths = {path.relative_to(returned).as_posix(): path for path in inside}
        found = (file for name in sorted(paths) for file in _on_disk(paths[name], name))
    elif zipfile.is_zipfile(returned):
        found = _in_zip(returned, "", depth=1)
    else:
        raise ValueError(f"{returned} is neither a folder nor a whole zip; download it again")
    files = list(islice(found, _MAX_FILES))
    if not 0 < len(files) < _MAX_FILES:
        count = f"{_MAX_FILES:,} files or more" if files else "no files"
        raise ValueError(f"{returned} holds {count}; give the folder or zip of returned notebooks")
    return files


def _on_disk(path: Path, name: str) -> Iterator[File]:
    if path.is_file() and not _LITTER.search(name):
        try:
            with path.open("rb") as stream:
                yield from _opened(stream, name, depth=0)
        except OSError:
            yield File(name, "damaged")


def _in_zip(source: Path | IO[bytes], prefix: str, depth: int) -> Iterator[File]:
    with zipfile.ZipFile(source) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            name = member.filename.replace("\\", "/")
            if not member.flag_bits & 0x800:  # Unmarked as UTF-8, as macOS leaves it.
                name = name.encode("cp437", "replace").decode(errors="replace")
            if not name.endswith("/") and not _LITTER.search(name):
                try:
                    with archive.open(member) as stream:
                        yield from _opened(stream, prefix + name, depth)
                except _BROKEN:
                    yield File(prefix + name, "damaged")


def _opened(stream: IO[bytes], name: str, depth: int) -> Iterator[File]:
    name = name.encode(errors="replace").decode()  # A file's name need not be valid text.
    data = stream.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        yield File(name, "too large")
    elif name.lower().endswith(".zip") and depth < _MAX_ZIP_DEPTH:
        try:
            yield from _in_zip(io.BytesIO(data), f"{name}/", depth + 1)
        except _BROKEN:
            yield File(name, "damaged")
    else:
        yield _read(name, data)


def _read(name: str, data: bytes) -> File:
    """Judge by content, and forgive whatever does not stop a notebook from running."""
    text = data.decode(json.detect_encoding(data), errors="replace")
    try:
        cells = [_cell(cell) for cell in json.loads(text)["cells"]]
        file, text = File(name, cells=cells), "\n".join(cell.source for cell in cells)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        file = File(name, "damaged" if name.lower().endswith(".ipynb") else "not a notebook")
    names = re.findall(r"Prepared for \*\*(.*?)\*\*", text)
    file.names = [html.unescape(re.sub("</?span>", "", name)) for name in names]
    variants = re.findall(r"\bvariant *= *0*(\d{1,9})", re.split(r"\bdraw\(", text)[0])
    file.variant = variants[-1] if variants else ""
    return file


def _cell(cell: dict) -> Cell:
    source = "".join(cell.get("source") or "").replace("\r\n", "\n")
    tags = list((cell.get("metadata") or {}).get("tags") or [])
    return Cell(cell["cell_type"], source.encode(errors="replace").decode(), tags)
