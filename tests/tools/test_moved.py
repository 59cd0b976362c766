"""Released import paths lead to today's modules. tests/install looks up every released name."""

import pickle
import re
import subprocess
import sys
from importlib import import_module

import pytest

from lrsched._moved import MOVED, current_name
from lrsched_tools.publishing import sources


@pytest.mark.parametrize("old", [*MOVED, "lrsched.teaching.checks"])
def test_an_old_path_gives_the_module_itself(old):
    module = import_module(old)
    assert module is import_module(current_name(old))
    assert module.__name__ == module.__spec__.name != old


def test_a_path_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError, match="nothing"):
        import_module("lrsched.logs.nothing")


def test_a_pickle_finds_its_class():
    from lrsched_tools.template import Template

    assert pickle.loads(b"clrsched.template\nTemplate\n.") is Template


def test_the_explorer_computes_under_its_old_name():
    from lrsched.teaching.explorer import day

    from lrsched import Clinic

    assert day(Clinic(2, 0.5), [1, 1])


def test_an_old_module_runs_as_a_program():
    command = [sys.executable, "-m", "lrsched.publishing.refresh", "nothing"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.stderr.startswith("there is no chapter 'nothing'")


def test_the_project_uses_no_old_path():
    old = re.compile("|".join(rf"\b{re.escape(name)}\b" for name in MOVED))
    folders = ("lrsched", "lrsched_tools", "book", "notebooks", "assignments", "docs", "benchmarks")
    files = [file for folder in folders for file in sources.files_in(sources.ROOT / folder)]
    texts = [file for file in files if file.suffix in (".py", ".md", ".ipynb")]
    users = [file.name for file in texts if old.search(file.read_text(encoding="utf-8"))]
    assert users == ["_moved.py"]
