"""Putting the article and the book, as PDFs, among the site's downloads."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

from lrsched_tools.publishing import pdf

from . import addresses


def write(app: Sphinx, failure: Exception | None) -> None:
    """Handle ``build-finished``."""
    config = app.config
    if failure or app.builder.format != "html" or not config.lr_pdf:
        return
    site = pdf.Site(
        folder=Path(app.outdir),
        title=config.html_title,
        author=config.author,
        screen_only=config.lr_screen_only,
        url=addresses.site_url(config),
        drawings=Path(app.srcdir, pdf.DRAWINGS),
    )
    try:
        pdf.write_pdfs(site, Path(app.outdir, pdf.FOLDER))
    except ValueError as problem:
        logging.getLogger(__name__).warning(str(problem))
