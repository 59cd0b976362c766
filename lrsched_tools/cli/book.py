"""``lrsched book``: the whole book, as a site or as PDFs."""

import argparse
from pathlib import Path

from lrsched_tools.publishing import book_extra


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "book",
        help="re-run every chapter and build the book",
        description="Re-run every chapter and build the book. DIR/index.html opens it, "
        "and DIR/downloads has the article and the book as PDFs.",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: _build/html, or _build/pdf with --pdf"
    )
    parser.add_argument(
        "--pdf", action="store_true", help="write only the PDFs, article.pdf and lrsched.pdf"
    )
    parser.add_argument(
        "--stored", action="store_true", help="use the outputs stored in the notebooks"
    )
    site = parser.add_argument_group("for the site")
    site.add_argument("--repository", metavar="URL", help="link to it, and to Colab and Binder")
    site.add_argument("--site-url", metavar="URL", help="where the site will be published")
    site.add_argument(
        "--pyodide", type=Path, metavar="DIR", help="include this Pyodide, to run code offline"
    )
    site.add_argument("--serve", action="store_true", help="then serve it to this computer")
    parser.set_defaults(handler=_book)


def _book(arguments: argparse.Namespace) -> None:
    with book_extra():
        from lrsched_tools.publishing.serve import serve
        from lrsched_tools.publishing.site import build_html, build_pdf

    options = {name: getattr(arguments, name) for name in ("repository", "site_url", "pyodide")}
    if arguments.pdf:
        if arguments.serve or any(options.values()):
            raise ValueError("--pdf takes only --out and --stored; leave out the site's options")
        print(build_pdf(arguments.out or Path("_build", "pdf"), arguments.stored))
        return
    index = build_html(arguments.out or Path("_build", "html"), arguments.stored, **options)
    print(index)
    if arguments.serve:
        serve(index.parent)
