"""Citations that read properly in a notebook too.

A chapter writes ``[Bailey (1952)](../book/bibliography.md#bailey1952)``, which is an ordinary
link. In the book it becomes a citation of the entry ``bailey1952`` in the .bib file.
"""

import re
from dataclasses import dataclass, field

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from lrsched_tools.publishing.standalone import with_markdown_changed

_LINK = re.compile(r"\[([^\[\]]+)\]\((?:\.\./book/)?bibliography\.md#([a-z]+\d{4}[a-z]?)\)")


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")")


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    bracket_textual: BracketStyle = field(default_factory=_round)
    bracket_parenthetical: BracketStyle = field(default_factory=_round)


register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", _RoundBrackets)


def _cite(link: re.Match[str]) -> str:
    text, key = link.groups()
    if re.search(r"\(\d{4}\)$", text):
        return f"{{cite:t}}`{key}`"
    return f'<a href="../book/bibliography.html#{key}">{text}</a>'


def from_links(app: Sphinx, docname: str, source: list[str]) -> None:
    """Handle ``source-read``."""
    if docname.startswith("notebooks/"):
        notebook = nbformat.reads(source[0], as_version=4)
        source[0] = nbformat.writes(with_markdown_changed(notebook, lambda t: _LINK.sub(_cite, t)))
    else:
        source[0] = _LINK.sub(_cite, source[0])


def add_anchors(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Handle ``doctree-resolved``: let a downloaded notebook link to an entry by its key."""
    cited = app.env.domaindata.get("cite", {}).get("citations", [])  # A book may have no .bib.
    keys = {entry.citation_id: entry.key for entry in cited}
    for entry in doctree.findall(nodes.citation):
        entry["ids"] += [keys[name] for name in entry["ids"] if name in keys]
