"""``python -m lrsched_tools.publishing.refresh [CHAPTER ...]`` renews the stored outputs."""

import sys
from collections.abc import Sequence

import nbformat

from lrsched_tools.publishing import sources
from lrsched_tools.publishing.execute import execute


def refresh(names: Sequence[str] = ()) -> None:
    """Re-run the named chapters, or all of them, in place. If one fails, none is changed."""
    paths = [sources.chapter(name) for name in names or sources.chapters()]
    for path, notebook in zip(paths, execute(paths), strict=True):
        nbformat.write(notebook, path)


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:])
    except ValueError as failure:
        # An author wants the cell's traceback as well as the summary.
        sys.exit(f"{failure.__cause__ or ''}\n{failure}".strip())
