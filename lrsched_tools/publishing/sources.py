"""Where the book's sources are: in the checkout, or inside the installed package."""

import json
import re
import shutil
from pathlib import Path

# The wheel carries the same list: see force-include in pyproject.toml.
PARTS = ("_config.yml", "_toc.yml", "assignments", "book", "notebooks")

_PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (_PACKAGE / "_book").is_dir()
ROOT = _PACKAGE / "_book" if INSTALLED else _PACKAGE.parent


def chapters() -> dict[str, Path]:
    """Each chapter's notebook, by name."""
    return {path.stem: path for path in sorted(ROOT.glob("notebooks/*.ipynb"))}


def titles() -> dict[str, str]:
    """Each chapter's title, by name, in reading order. This needs no Jupyter."""
    listed = re.findall(r"notebooks/(\w+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
    found = {}
    for name in listed:
        first = json.loads(chapter(name).read_bytes())["cells"][0]
        found[name] = "".join(first["source"]).partition("\n")[0].removeprefix("# ")
    return found


def chapter(name: str) -> Path:
    """The notebook of one chapter, named as ``figure3`` or as ``notebooks/figure3.ipynb``."""
    known = chapters()
    bare = name.removeprefix("notebooks/").removesuffix(".ipynb")
    if bare not in known:
        raise ValueError(f"there is no chapter {name!r}; choose from {', '.join(known)}")
    return known[bare]


def files_in(path: Path) -> list[Path]:
    """The file itself, or the files under a folder, without hidden ones and Python's caches."""
    if not path.is_dir():
        return [path] if path.exists() else []
    children = (child for child in sorted(path.iterdir()) if child.name != "__pycache__")
    return [file for child in children if child.name[0] != "." for file in files_in(child)]


def copy_to(folder: Path) -> None:
    """Copy the sources, so that a build never writes beside them. The copies are writable."""
    for part in PARTS:
        for file in files_in(ROOT / part):
            copy = folder / file.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
