"""The built site as one PDF: its pages joined into one, and printed by Chromium."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urljoin, urlsplit

from bs4 import BeautifulSoup, Tag

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "msedge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
OFFLINE_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
)

# No script of the theme's is loaded, so nothing folds the solutions.
_PAGE = """<!DOCTYPE html>
<html lang="en-GB" data-theme="light"><head><meta charset="utf-8"><title>{title}</title>
{links}<style>{style}</style>
<script>MathJax = {{options: {{processHtmlClass: "math"}}}}</script>
<script src="_static/mathjax/tex-svg-full.js"></script></head>
<body><header class="lr-cover"><p>{title}</p><nav>{contents}</nav></header>{articles}</body></html>
"""


def find_chromium() -> str:
    """The browser named by ``LRSCHED_CHROMIUM``, or else the first one found."""
    chosen = os.environ.get("LRSCHED_CHROMIUM")
    for name in [chosen] if chosen else _BROWSERS:
        if path := shutil.which(name):
            return path
    raise ValueError("Chromium was not found; install it, or set LRSCHED_CHROMIUM to its path")


def print_site(site: Path, pdf: Path, chromium: str) -> None:
    """Print the site to ``pdf``. This leaves the joined page in ``site``."""
    page = site / "whole-book.html"
    page.write_text(join_pages(site), encoding="utf-8")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses root.
    with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            chromium,
            "--headless",
            "--disable-gpu",
            *OFFLINE_FLAGS,
            *(["--no-sandbox"] if as_root else []),
            f"--user-data-dir={profile}",
            "--virtual-time-budget=60000",  # Lets MathJax finish.
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            f"--print-to-pdf={pdf}",
            page.as_uri(),
        ]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if result.returncode or not pdf.exists():
        raise ValueError(f"{chromium} did not print the book: {result.stderr[-300:]}")


def join_pages(site: Path) -> str:
    """Every page in reading order as one, to be saved at the top of ``site``."""
    pages = dict(_pages(site))
    styles: dict[str, None] = {}  # An ordered set.
    contents, articles = [], []
    for name, page in pages.items():
        for link in page.select("link[rel=stylesheet]"):
            styles[urljoin(name, str(link["href"]))] = None
        article = page.select("article.bd-article")[0]
        for unwanted in article.select(".headerlink, .toctree-wrapper, .lr-screen-only"):
            unwanted.extract()
        title = escape(article.select("h1")[0].text)
        contents.append(f'<a href="#{_anchor(name)}">{title}</a>')
        _relink(article, name)
        articles.append(str(article))
    return _PAGE.format(
        title=escape(page.title.text.rpartition(" — ")[2] if page.title else ""),
        links="".join(f'<link rel="stylesheet" href="{href}">' for href in styles),
        style=(files("lrsched_tools.publishing") / "pdf.css").read_text(encoding="utf-8"),
        contents="".join(contents),
        articles="\n".join(articles),
    )


def _pages(site: Path) -> Iterator[tuple[str, BeautifulSoup]]:
    def read(name: str) -> BeautifulSoup:
        return BeautifulSoup((site / name).read_text(encoding="utf-8"), "html.parser")

    # index.html only redirects to the opening page.
    name = str(read("index.html").select("meta")[0]["content"]).partition("url=")[2]
    while name:
        page = read(name)
        following = page.select_one("link[rel=next]")
        yield name, page
        name = urljoin(name, str(following["href"])) if following else ""


def _anchor(page: str, fragment: str = "") -> str:
    return f"{page}-{fragment}".replace("/", "-")


def _relink(article: Tag, name: str) -> None:
    """Make ids unique across pages, and point links and pictures at their new places."""
    for element in article.select("[id]"):
        element["id"] = _anchor(name, str(element["id"]))
    article["id"] = _anchor(name)
    for image in article.select("img[src]"):
        image["src"] = urljoin(name, str(image["src"]))
    for link in article.select("a[href]"):
        target = urlsplit(urljoin(name, str(link["href"])))
        if target.scheme:
            continue
        if target.path.endswith(".html"):
            link["href"] = "#" + _anchor(target.path, target.fragment)
        else:
            link.unwrap()
