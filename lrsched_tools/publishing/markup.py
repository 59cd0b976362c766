"""What the site and the PDFs both need to know about a page's HTML."""

import re

from bs4 import Tag

EQUATION_TAG = re.compile(r"\\tag\{([^{}]+)\}")


def picture_of(caption: Tag) -> Tag | None:
    """The picture, or the link around it, that a caption follows. A table's caption has none."""
    before = caption.find_previous_sibling()
    return (
        before if before and (before.name == "img" or before.name == "a" and before.img) else None
    )
