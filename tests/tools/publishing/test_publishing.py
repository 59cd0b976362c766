"""`lrsched run`, `lrsched book` and the refresh, on a toy book with real kernels."""

import json
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pandas as pd
import psutil
import pytest
import toy_book
from bs4 import BeautifulSoup

from lrsched_tools.cli import main
from lrsched_tools.publishing import sources
from lrsched_tools.publishing.refresh import refresh

JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    root = toy_book.write(tmp_path_factory.mktemp("toy"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sources, "ROOT", root)
        refresh(["squares"])
    return root


@pytest.fixture
def chapter(refreshed, tmp_path, monkeypatch):
    """The toy chapter's path, in a book of this test's own. The current folder is empty."""
    monkeypatch.setattr(sources, "ROOT", shutil.copytree(refreshed, tmp_path / "toy"))
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return sources.chapter("squares")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def page(path):
    return BeautifulSoup(path.read_bytes(), "html.parser")


def test_run_obeys_its_parameters_and_leaves_every_file(chapter, tmp_path, monkeypatch):
    # A user's own python3 kernel, which must not be chosen.
    other = tmp_path / "jupyter" / "kernels" / "python3"
    other.mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Other", "language": "python"}
    (other / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    (tmp_path / "here" / "my note.txt").write_text("<b>hello</b>")
    before = chapter.read_bytes()

    options = ["-p", "sizes", "4,6", "-p", "note", "my note.txt", "--out", "out"]
    assert main(["run", "squares", *options]) == 0

    out = tmp_path / "here" / "out"
    suffixes = {path.suffix for path in out.glob("squares.*")}
    assert suffixes == {".ipynb", ".html", ".png", ".pdf", ".csv"}
    assert list(pd.read_csv(out / "squares.csv").square) == [16, 36]
    assert chapter.read_bytes() == before
    report = page(out / "squares.html")
    assert "The total is 52" in report.main.text
    assert "It quotes <b>hello</b>." in report.main.text
    settings = report.h1.find_next_sibling().summary.text
    assert "sizes = [4, 6]; note = 'my note.txt'; otherwise the defaults" in settings
    for left_out in ("import pandas", "Exercise", "cubes"):
        assert left_out not in report.main.text
    assert [tag["src"][:5] for tag in report.select("[src]")] == ["data:", "data:"]
    assert not report.select("[href]")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cubes"], "no chapter 'cubes'; choose from squares"),
        (["squares", "-p", "size", "3"], "no parameter 'size'; choose from sizes, rate, note"),
        (["squares", "-p", "rate", "30%"], "write 30% as 0.3"),
        (["squares", "-p", "rate", "2"], "ValueError: rate must be at most 1"),
    ],
)
def test_a_mistake_gives_one_line_and_no_output(chapter, tmp_path, capfd, arguments, message):
    assert main(["run", *arguments, "--out", "out"]) == 2
    [line] = capfd.readouterr().err.splitlines()
    assert message in line
    assert not list((tmp_path / "here").iterdir())


def test_run_will_not_overwrite_the_source(chapter, capsys):
    assert main(["run", "squares", "--out", str(chapter.parent)]) == 2
    assert "choose another --out" in capsys.readouterr().err


def test_a_dead_kernel_is_reported(chapter, capsys):
    edit(chapter, "import pandas as pd", "import os; os._exit(1)")
    assert main(["run", "squares"]) == 2
    assert "squares lost its kernel" in capsys.readouterr().err


def test_refresh_is_repeatable(chapter):
    before = chapter.read_bytes()
    refresh()
    assert chapter.read_bytes() == before


def test_refresh_folds_solutions_and_the_code_of_prose(chapter):
    cells = nbformat.read(chapter, as_version=4).cells
    collapsed = [c.source for c in cells if c.metadata.get("jp-MarkdownHeadingCollapsed")]
    assert collapsed == ["#### Solution"] * 2
    hidden = [c.source[:4] for c in cells if "jupyter" in c.metadata]
    assert hidden == ["from", "say(", "glue"]


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [("", "", 0), ("**14**", "**15**", 1), (">9</td>", ">8</td>", 1)],
    ids=["unchanged", "prose", "numbers behind a figure"],
)
def test_nbval_notices_a_changed_number(chapter, old, new, status):
    edit(chapter, old, new)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", chapter]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == status, result.stdout


def test_book_executes_and_renders_the_conventions(chapter, tmp_path):
    edit(chapter, "[1, 2, 3]", "[4, 6]")  # The stored outputs are now out of date.
    for path in [sources.ROOT, *sources.ROOT.rglob("*")]:
        path.chmod(0o555)
    assert main(["book", "--out", "site"]) == 0
    site = tmp_path / "here" / "site"
    assert (site / "index.html").exists()
    assert not (sources.ROOT / "_build").exists()

    intro = page(site / "book" / "intro.html").article
    assert "The total is 52.0." in intro.text
    assert intro.img["alt"] == "Rising squares."
    assert (site / "book" / intro.img["src"]).exists()

    squares = page(site / "notebooks" / "squares.html").article
    assert "The total is 52" in squares.text
    assert "say(" not in squares.text
    assert [image["alt"] for image in squares("img")] == ["Rising squares.", "Rising again."]
    assert [level.text for level in squares.select(".exercise .lr-level b")] == ["easy", "hard"]
    assert "Exercise 1.2" in squares.select(".exercise")[1].text
    assert "cubes: 280" in squares.select_one(".solution.dropdown").text

    assert "We follow Squarer (1999)." in squares.text
    assert page(site / "book" / "bibliography.html").select("#squarer1999")
    assert "note =" in squares.select_one("details:-soup-contains('More settings')").text
    assert "a full run takes about 3 minutes" in squares.select_one(".lr-download").text
    assert not [a for a in page(site / "notebooks/squares.html")("a") if "github.com" in a["href"]]

    download = nbformat.read(site / "_sources/notebooks/squares.ipynb", as_version=4)
    assert (
        "Back to the opening page, or on to [the exercises](#Exercises)."
        in download.cells[0].source
    )
    assert "**52**" in str(download)

    rerun = page(site / "book" / "rerun.html").article.text
    assert 'lrsched run squares -p sizes "[4,6]"' in rerun
    assert "the numbers to square" in rerun


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("rate = 0.5", "rate = 2", [], "rate must be at most 1"),
        ("../book/intro.md", "../book/missing.md", ["--stored"], "missing"),
        ("(hard, proof)", "(proof)", ["--stored"], "an exercise starts with"),
        ('"say(f', '"import math; say(f', ["--stored"], "would show its prose as code"),
        ("No square", "No 龘 square", ["--stored"], "the PDF's fonts lack: 龘"),
    ],
)
def test_a_failing_cell_or_a_warning_fails_the_book(
    chapter, tmp_path, capsys, old, new, options, message
):
    edit(chapter, old, new)
    assert main(["book", "--out", "site", *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "here" / "site").exists()


def test_plain_jupyter_book_executes_and_leaves_its_folder_usable(chapter, monkeypatch):
    monkeypatch.chdir(sources.ROOT)
    site, build = (
        sources.ROOT / "_build" / "html",
        [sys.executable, "-c", JUPYTER_BOOK, "build", "."],
    )
    site.mkdir(parents=True)
    (site / "notes.txt").write_text("mine")
    edit(chapter, "[1, 2, 3]", "[4, 6]")
    subprocess.run(build, check=True, capture_output=True)
    assert "The total is 52.0." in page(site / "book" / "intro.html").text

    edit(chapter, "rate = 0.5", "rate = 1/0")
    failed = subprocess.run(build, capture_output=True, text=True)
    assert failed.returncode and "ZeroDivisionError" in failed.stderr

    edit(chapter, "rate = 1/0", "rate = 0.5")
    addresses = ["--repository", "https://github.com/o/n.git", "--site-url", "https://o.example/n"]
    assert main(["book", "--stored", *addresses]) == 0
    assert (site / "notes.txt").read_text() == "mine"
    assert_knows_its_addresses(site)


def assert_knows_its_addresses(site):
    path = "_sources/notebooks/squares.ipynb"
    links = {link["href"] for link in page(site / "notebooks" / "squares.html").select("a[href]")}
    assert {
        "https://github.com/o/n",
        f"https://colab.research.google.com/github/o/n/blob/gh-pages/{path}",
        f"https://mybinder.org/v2/gh/o/n/gh-pages?urlpath=lab/tree/{path}",
    } <= links
    opening, setup, *_ = nbformat.read(site / path, as_version=4).cells
    assert "(https://o.example/n/book/intro.html)" in opening.source
    assert "https://o.example/n/downloads/requirements.txt" in setup.source
    released, wheel = sorted(path.name for path in site.glob("downloads/*.whl"))
    assert released == "lrsched-0.2.0-py3-none-any.whl"  # That release's notebooks ask for it.
    listed = (site / "downloads" / "requirements.txt").read_text()
    assert listed == f"https://o.example/n/downloads/{wheel}\n"
    assert (site / ".nojekyll").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--site-url", "example.org"], "--site-url needs a plain address"),
        (["--repository", 'https://example.org/"x'], "--repository needs a plain address"),
        (["--pyodide", "."], "does not hold pyodide.js"),
        (["--pdf", "--serve"], "--pdf takes only"),
    ],
)
def test_a_bad_option_for_the_site_is_named(capsys, options, message):
    assert main(["book", *options]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_the_workers_of_a_chapter_too(chapter, tmp_path):
    busy = (
        "import joblib, os, time\n"
        "def work():\n"
        "    open(f'worker-{os.getpid()}', 'w'), time.sleep(120)\n"
        "joblib.Parallel(2)(joblib.delayed(work)() for _ in range(2))"
    )
    notebook = nbformat.read(chapter, as_version=4)
    notebook.cells.insert(2, toy_book.code(busy))
    nbformat.write(notebook, chapter)
    program = (
        "import pathlib, signal, sys; from lrsched_tools.publishing import sources; "
        "from lrsched_tools.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        "sources.ROOT = pathlib.Path(sys.argv[1]); sys.exit(main(['run', 'squares']))"
    )
    command = subprocess.Popen([sys.executable, "-c", program, sources.ROOT])
    while len(started := list((tmp_path / "here").glob("worker-*"))) < 2:
        assert command.poll() is None
        time.sleep(0.1)
    workers = [psutil.Process(int(path.name.partition("-")[2])) for path in started]
    command.send_signal(signal.SIGINT)
    assert command.wait() == 130
    _, alive = psutil.wait_procs(workers, timeout=5)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
