"""Released names of the book's Sphinx extension, which lives in ``book/_ext/lrsched_book``."""

import sys
from typing import Any

from lrsched_tools.publishing import sources

_EXTENSIONS = sources.ROOT / "book" / "_ext"
__path__.append(str(_EXTENSIONS / "lrsched_book"))


def setup(app: Any) -> dict[str, Any]:
    """Called by Sphinx, if a ``_config.yml`` names this package or one of its two modules."""
    sys.path.append(str(_EXTENSIONS))
    app.setup_extension("lrsched_book")
    app.config.lr_browser = False  # A book that uses this name has no files for JupyterLite.
    return {"parallel_read_safe": True}
