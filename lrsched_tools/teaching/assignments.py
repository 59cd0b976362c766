"""Where the assignments' sources are."""

from pathlib import Path

from lrsched_tools.publishing import sources


def assignments() -> dict[str, Path]:
    """Each assignment's source, by name."""
    return {path.stem: path for path in sorted(sources.ROOT.glob("assignments/*.ipynb"))}


def assignment(name: str) -> Path:
    """The source of one of the book's assignments, or an instructor's own notebook."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    if not (known := assignments()):
        raise ValueError(
            "this is the students' copy of lrsched, which leaves out the assignments' solutions; "
            'in a clone of the book\'s repository, run: pip install ".[book]"'
        )
    if name not in known:
        raise ValueError(
            f"there is no assignment {name!r}; choose from {', '.join(known)}, "
            "or give the path of a notebook"
        )
    return known[name]
