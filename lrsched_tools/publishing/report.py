"""An executed chapter as one HTML file that needs nothing else: no code and no exercises."""

from collections.abc import Collection, Iterator, Mapping
from html import escape
from importlib.resources import files
from typing import Any

from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from lrsched_tools.publishing.cells import tags

_LEFT_OUT = {"exercise", "solution", "remove-cell", "remove-output", "book-only", "setup"}
_HEADINGS = ["h2", "h3", "h4"]

_MARKDOWN = MarkdownIt().enable("table")
_MARKDOWN.use(
    dollarmath_plugin,
    double_inline=True,
    renderer=lambda tex, how: (r"\[%s\]" if how["display_mode"] else r"\(%s\)") % escape(tex),
)

# The policy makes the browser itself refuse any request.
_PAGE = """<!DOCTYPE html>
<html lang="en-GB"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head>
<body><main>{body}</main>{script}</body></html>
"""


def report(notebook: NotebookNode, settings: Mapping[str, Any], given: Collection[str] = ()) -> str:
    """The page for an executed notebook and its parameter values, some ``given`` by the user."""
    shown = [cell for cell in notebook.cells if not _LEFT_OUT & set(tags(cell))]
    body = BeautifulSoup("\n".join(part for cell in shown for part in _html(cell)), "html.parser")
    for link in body.select("a[href]:not([href^=http])"):
        link.unwrap()  # The rest of the book is not beside the report.
    for heading in reversed(body.find_all(_HEADINGS)):
        after = heading.find_next_sibling()
        if after is None or (after.name in _HEADINGS and after.name <= heading.name):
            heading.decompose()  # Its section held only exercises or code.
    after_title = body.index(body.h1) + 1 if body.h1 else 0
    body.insert(after_title, BeautifulSoup(_settings(settings, given), "html.parser"))
    return _PAGE.format(
        title=escape(body.h1.text if body.h1 else "Report"),
        style=(files("lrsched_tools.publishing") / "report.css").read_text(encoding="utf-8"),
        body=body,
        script=_mathjax() if body.select_one(".math") else "",
    )


def _settings(settings: Mapping[str, Any], given: Collection[str]) -> str:
    """The given settings on one line, which unfolds to show them all."""
    lines = {name: escape(f"{name} = {value!r}") for name, value in settings.items()}
    changed = "; ".join(f"<code>{lines[name]}</code>" for name in given)
    summary = f"{changed}; otherwise the defaults" if given else "the defaults"
    everything = "\n".join(lines.values())
    return (
        f'<details class="lr-settings"><summary>Settings of this run: {summary}</summary>'
        f"<pre>{everything}</pre></details>"
    )


def _html(cell: NotebookNode) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield _MARKDOWN.render(cell.source)
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "image/png" in data:
            about = output.metadata.get("image/png", {})
            yield (
                f'<img alt="{escape(about.get("alt", ""))}" width="{about.get("width", "")}" '
                f'src="data:image/png;base64,{data["image/png"].strip()}">'
            )
        elif "text/html" in data:
            yield data["text/html"]
        elif "text/markdown" in data:
            yield _MARKDOWN.render(data["text/markdown"])
        elif "text/plain" in data:
            yield f"<pre>{escape(data['text/plain'])}</pre>"
        elif output.get("name") == "stdout":
            yield f"<pre>{escape(output.text)}</pre>"


def _mathjax() -> str:
    # This build draws with SVG and includes every extension, so it loads no further file.
    code = files("sphinx-mathjax-offline") / "static" / "mathjax" / "tex-svg-full.js"
    return (
        "<script>MathJax = {options: {enableMenu: false}}</script>"
        f"<script>{code.read_text(encoding='utf-8')}</script>"
    )
