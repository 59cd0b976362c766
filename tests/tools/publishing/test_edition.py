"""Each edition has its own version, and a notebook refuses a package that is older."""

import os
import subprocess

import pytest
from nbformat.v4 import new_notebook

from lrsched_tools.publishing import sources
from lrsched_tools.publishing.edition import RELEASE, edition
from lrsched_tools.publishing.standalone import standalone

NEW_YEAR = 1893456000  # 1 January 2030, in UTC.


@pytest.fixture
def version(tmp_path, monkeypatch):
    """`version(60)` changes a source a minute after the new year, and gives the edition."""
    monkeypatch.setattr(sources, "ROOT", tmp_path)

    def after_change(seconds=None):
        if seconds is not None:
            (tmp_path / "_toc.yml").write_text(str(seconds))
            os.utime(tmp_path / "_toc.yml", (NEW_YEAR + seconds,) * 2)
        edition.cache_clear()
        return edition()

    yield after_change
    edition.cache_clear()


def test_without_git_the_newest_file_dates_the_edition(version):
    assert version(0) == f"{RELEASE}.20300101000000"
    assert version(61) == f"{RELEASE}.20300101000101"


def test_a_clone_takes_the_time_of_its_commit_until_it_is_changed(version, tmp_path, monkeypatch):
    version(3600)
    monkeypatch.setenv("GIT_COMMITTER_DATE", f"{NEW_YEAR} +0800")
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=no"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "One"]):
        subprocess.run([*git, *command], cwd=tmp_path, check=True)
    assert version() == f"{RELEASE}.20300101000000"
    assert version(7200) == f"{RELEASE}.20300101020000"


@pytest.mark.parametrize(
    ("requirements", "remedy"),
    [("", "in a zip"), ("https://o.example/r.txt", "%pip install -r https://o.example/r.txt")],
)
def test_a_notebook_refuses_an_older_package_and_names_the_remedy(version, requirements, remedy):
    def set_up(needs):
        [cell] = standalone(new_notebook(), requirements=requirements, needs=needs).cells
        exec(cell.source, {})

    earlier, later, installed = version(0), version(2), version(1)
    for needs in (RELEASE, earlier, installed):
        set_up(needs)
    for needs in (later, "10.0"):
        with pytest.raises(ImportError, match=f"needs lrsched {needs} or later.*{remedy}"):
            set_up(needs)
