"""`help()` and the API page are enough to use whatever a chapter or an assignment imports."""

import ast
import inspect
import re
from importlib import import_module

import nbformat
import pytest

from lrsched_tools.publishing import sources

PAGE = (sources.ROOT / "book" / "api.md").read_text(encoding="utf-8")
MODULES = [import_module(name) for name in re.findall(r"automodule:: (\S+)", PAGE)]
PUBLIC = [(name, getattr(module, name)) for module in MODULES for name in module.__all__]
FUNCTIONS = {
    f"{thing.__module__}.{name}": thing for name, thing in PUBLIC if inspect.isfunction(thing)
}


def imports(path):
    """Each module of ours that a notebook imports from, and the name that it takes."""
    cells = nbformat.read(path, as_version=4).cells
    for node in (n for c in cells if c.cell_type == "code" for n in ast.walk(ast.parse(c.source))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lrsched"):
            yield from ((node.module, alias.name) for alias in node.names)


@pytest.mark.parametrize(
    "path", sorted(sources.ROOT.glob("[an]*/*.ipynb")), ids=lambda path: path.stem
)
def test_what_a_notebook_imports_is_on_the_page(path):
    taken = {name: getattr(__import__(m, fromlist=[name]), name) for m, name in imports(path)}
    listed = {(name, id(thing)) for name, thing in PUBLIC}
    assert taken
    assert not [n for n, it in taken.items() if (n, id(it)) not in listed and it not in MODULES]


def test_only_the_chapters_on_real_clinics_import_the_tools():
    chapters = sources.chapters().items()
    users = {name for name, path in chapters for module, _ in imports(path) if "_tools" in module}
    assert users <= {"extensions", "your_clinic"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_takes_and_returns_and_has_an_example(name):
    function = FUNCTIONS[name]
    text, signature = inspect.getdoc(function), inspect.signature(function)
    sections = re.findall(r"^(\w[\w ]*)\n-+$", text, re.MULTILINE)
    assert not [word for word in signature.parameters if not re.search(rf"\b{word}\b", text)]
    if signature.return_annotation not in (None, "None"):
        assert {"Returns", "Yields"} & set(sections)
    if re.search(r"^\s+raise ", inspect.getsource(function), re.MULTILINE):
        assert "Raises" in sections
    assert ">>> " in text
