"""Numbers for figures and tables, and links to numbered equations.

These work on a page's finished HTML, where written prose, computed prose and captions look alike.
"""

import re
from collections import Counter
from typing import Any

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx

from lrsched_tools.publishing.markup import EQUATION_TAG, picture_of

# The number must stand as a word: f(3) and (3)rd are no references.
_REFERENCE = re.compile(r"(?<![\w)\]])\((\d+[a-z]?)\)(?!\w)")
# A computed table may hold a user's text, and its brackets are not ours.
_NOT_PROSE = "a, code, pre, script, h1, h2, h3, h4, .math, .lr-alt, .lr-table, .citation, dl.py"


def note_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Handle ``doctree-read``: record which equations this page numbers."""
    tex = "".join(equation.astext() for equation in doctree.findall(nodes.math_block))
    app.env.metadata[app.env.docname]["equations"] = EQUATION_TAG.findall(tex)


def finish_page(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Handle ``html-page-context``."""
    if page not in app.env.found_docs:
        return
    body = BeautifulSoup(context["body"], "html.parser")
    lead = _raise_lead_figure(body)
    if chapter := body.select_one("h1 .section-number"):
        _number_captions(body, chapter.text.strip(". "))
    if lead:
        _point_to_figure(body, *lead)
    _link_equations(body, _equation_pages(app, page))
    context["body"] = str(body)


def _raise_lead_figure(body: BeautifulSoup) -> tuple[Tag, Tag] | None:
    """Move the figure of the cell tagged ``lead-figure`` to the top. Return it and its place."""
    captions = body.select(".tag_lead-figure .lr-caption")
    caption = next(filter(picture_of, captions), None)
    if not caption or not (picture := picture_of(caption)):
        return None
    parts = [picture, caption]
    if (after := caption.find_next_sibling()) and after.select(".lr-numbers"):
        parts.append(after)
    place = body.new_tag("p", attrs={"class": "lr-pointer lr-screen-only"})
    picture.insert_before(place)
    figure = body.new_tag("div", id="lead-figure", attrs={"class": "lr-figure lr-lead"})
    figure.extend(parts)
    body.select("h1, h1 + .lr-download")[-1].insert_after(figure)
    return figure, place


def _point_to_figure(body: BeautifulSoup, figure: Tag, place: Tag) -> None:
    label = figure.select_one(".lr-label")
    name = label.text.rstrip(".") if label else "the figure"
    link = body.new_tag("a", href="#lead-figure", string=name)
    place.extend(["This step draws ", link, ", at the top of the page."])


def _number_captions(body: BeautifulSoup, chapter: str) -> None:
    counts: Counter[str] = Counter()
    for caption in body.select(".lr-caption"):
        kind = "Figure" if picture_of(caption) else "Table"
        counts[kind] += 1
        caption["id"] = f"{kind.lower()}-{chapter}-{counts[kind]}"
        name = f"{kind} {chapter}.{counts[kind]}."
        label = body.new_tag("strong", attrs={"class": "lr-label"}, string=name)
        (caption.p or caption).insert(0, label, " ")


def _equation_pages(app: Sphinx, page: str) -> dict[str, str]:
    """The page to which each number leads: this one if it has the equation, or else a chapter."""
    chapters = sorted(name for name in app.env.found_docs if name.startswith("notebooks/"))
    return {
        number: app.builder.get_relative_uri(page, name)
        for name in [*chapters, page]
        for number in app.env.metadata[name].get("equations", [])
    }


def _link_equations(body: BeautifulSoup, pages: dict[str, str]) -> None:
    for equation in body.select("div.math"):
        if tag := EQUATION_TAG.search(equation.text):
            equation["id"] = f"equation-{tag[1]}"
    for text in body.find_all(string=_REFERENCE):
        if not text.parent or text.parent.css.closest(_NOT_PROSE):
            continue
        pieces: list[Any] = _REFERENCE.split(str(text))  # Words and numbers, by turns.
        for place in range(1, len(pieces), 2):
            number = pieces[place]
            pieces[place] = f"({number})"
            if number in pages:
                href = f"{pages[number]}#equation-{number}"
                pieces[place] = body.new_tag("a", href=href, string=pieces[place])
        text.replace_with(*pieces)
