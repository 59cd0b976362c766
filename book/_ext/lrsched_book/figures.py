"""``glue:figure`` and ``glue:table``, which paste a chapter's result into another page.

Each result gets links to run its chapter, to read it, and to the numbers shown, as CSV. The article
also names the edition that produced its results, wherever it says ``{{ edition }}``.
"""

from base64 import b64decode
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

import pandas as pd
from bs4 import BeautifulSoup
from docutils import nodes
from docutils.parsers.rst import directives
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from lrsched.notebook import GLUED, save_csv
from lrsched_tools.publishing.edition import edition

from . import execution, launch

DATA = "downloads/data"


def register(app: Sphinx) -> None:
    """Add the directives. MyST-NB's own ``glue:figure`` cannot reach another page."""
    app.add_directive_to_domain("glue", "figure", PasteFigure, override=True)
    app.add_directive_to_domain("glue", "table", PasteTable)
    app.add_css_file("article.css")
    app.connect("source-read", _name_the_edition)


def _name_the_edition(app: Sphinx, docname: str, source: list[str]) -> None:
    # MyST's own substitutions would not reach into the BibTeX entry.
    if docname == "book/article":
        source[0] = source[0].replace("{{ edition }}", edition())


class _Paste(SphinxDirective):
    """Paste the result of this name from the notebook ``:doc:``. The content is its caption."""

    required_arguments = 1
    has_content = True
    option_spec = {
        "doc": directives.unchanged_required,
        "alt": directives.unchanged,
        "class": directives.class_option,
    }

    def outputs(self, kind: str, mime_type: str) -> Sequence[NotebookNode]:
        """The output that holds the result, and those after it in its cell."""
        name, doc = self.arguments[0], self.options.get("doc", "")
        path = Path(self.env.relfn2path(doc)[1])
        for cell in execution.read(path).cells if path.is_file() else []:
            for place, output in enumerate(cell.get("outputs", [])):
                glued = output.get("metadata", {}).get("scrapbook", {}).get("name")
                if glued == name and mime_type in output.data:
                    return cell.outputs[place:]
        raise self.error(f"there is no {kind} {name!r} in the notebook given as :doc: {doc!r}")

    def caption(self) -> nodes.Node:
        caption = nodes.container(classes=["lr-caption"])
        self.state.nested_parse(self.content, self.content_offset, caption)
        return caption

    def links(self, table_html: str) -> nodes.Node:
        """For a page one folder down in the site."""
        chapter, links = Path(self.options["doc"]).stem, []
        if address := launch.run_address(self.config, f"notebooks/{chapter}.ipynb"):
            links.append(
                f'<a class="lr-run" href="{address}" target="_blank">Run in your browser</a>'
            )
        links.append(f'<a href="../notebooks/{chapter}.html">Read the chapter</a>')
        if table_html:
            file = f"{DATA}/{self.arguments[0]}.csv"
            _save_table(table_html, Path(self.env.app.outdir, file))
            links.append(f'<a href="../{file}" download>Data as CSV</a>')
        line = f'<p class="lr-download lr-screen-only">{" ".join(links)}</p>'
        return nodes.raw("", line, format="html")


class PasteFigure(_Paste):
    """A picture that a chapter showed with `lrsched.notebook.figure`."""

    def run(self) -> list[nodes.Node]:
        picture, *later = self.outputs("figure", "image/png")
        about = picture.metadata.get("image/png", {})
        png = b64decode(picture.data["image/png"])
        # Sphinx collects pictures only from the source folder.
        file = f"_build/{sha256(png).hexdigest()}.png"
        Path(self.env.srcdir, file).parent.mkdir(exist_ok=True)
        Path(self.env.srcdir, file).write_bytes(png)
        image = nodes.image(uri=f"/{file}", alt=self.options.get("alt", about.get("alt", "")))
        if "width" in about:
            image["width"] = str(about["width"])
        # A figure's numbers, if it has any, come straight after its caption.
        shown = "".join(output.get("data", {}).get("text/html", "") for output in later[1:2])
        links = self.links(shown if "lr-numbers" in shown else "")
        classes = ["lr-figure", *self.options.get("class", [])]
        return [nodes.container("", image, self.caption(), links, classes=classes)]


class PasteTable(_Paste):
    """A table that a chapter kept with `lrsched.notebook.glue`."""

    def run(self) -> list[nodes.Node]:
        mime_type = f"{GLUED}text/html"
        markup = self.outputs("table", mime_type)[0].data[mime_type]
        parts = self.caption(), nodes.raw("", markup, format="html"), self.links(markup)
        classes = ["lr-pasted-table", *self.options.get("class", [])]
        return [nodes.container("", *parts, classes=classes)]


def _save_table(markup: str, path: Path) -> None:
    rows = BeautifulSoup(markup, "html.parser").select("tr")
    headings, *body = ([cell.text for cell in row.select("th, td")] for row in rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    save_csv(pd.DataFrame(body, columns=headings), path)
