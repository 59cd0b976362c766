"""The mark scheme in a solved notebook: its parts, and the code that tests each."""

import ast
import re
import symtable
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from nbformat import NotebookNode

from lrsched_tools.publishing.cells import tags
from lrsched_tools.teaching.worker import Step

_HEADING = re.compile(r"(?m)^## +(.*?)(?: *\((\d+(?:\.\d+)?) marks?\))? *$")
_CHECK = re.compile(r"(?m)^(check|check_that)\(")
_MAGIC = re.compile(r"(?m)^( *)([%!].*|[\w.]+\?+)$")


@dataclass
class Part:
    """A section of an assignment. Its checks mark it; without any, it is marked by hand."""

    heading: str
    title: str
    marks: float
    steps: list[int] = field(default_factory=list)  # Where its checks are in the scheme's steps.
    model_answer: str = ""
    unseen: bool = False  # Whether its checks turned out to hold any probes.


@dataclass
class Scheme:
    """How to mark one student. The steps hold no line of a solution."""

    parts: list[Part] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    solutions: list[Step] = field(default_factory=list)
    answers: list[int] = field(default_factory=list)  # The steps that print the student's numbers.
    borrowed: list[int] = field(default_factory=list)  # The steps from released.toml.


def read_scheme(solved: NotebookNode) -> Scheme:
    """Split a solved notebook at its ``##`` headings."""
    scheme, part = Scheme(), Part("", "The whole notebook", 1)
    parts = [part]
    has_unseen = any("unseen" in tags(cell) for cell in solved.cells)

    def add(code: str, *lists: list[int], kind: str = "given") -> None:
        for places in lists:
            places.append(len(scheme.steps))
        scheme.steps.append(Step(kind, code))

    for cell in solved.cells:
        if "solution" in tags(cell):
            part.model_answer += _shown(cell) or "No model answer was shown."
        elif cell.cell_type == "markdown" and (found := _HEADING.search(cell.source)):
            part = Part(found[0], found[1], float(found[2] or 1))
            parts.append(part)
        elif cell.cell_type == "code" and "setup" not in tags(cell):
            code = "\n".join(statements(cell.source))
            if "BEGIN SOLUTION" in cell.source:
                symbols = symtable.symtable(code, "solution", "exec").get_symbols()
                defined = (s.get_name() for s in symbols if s.is_assigned() or s.is_imported())
                add(" ".join(defined), kind="take")
                signature = cell.source.partition("### BEGIN")[0]
                if not has_unseen and (unseen := _released().get("".join(signature.split()))):
                    add(unseen, part.steps, scheme.borrowed)
            elif "answers" in tags(cell):
                add(code, scheme.answers)
            elif is_check(cell):
                add(code, part.steps)
            else:
                add(code)
            if not is_check(cell) and "answers" not in tags(cell):
                scheme.solutions.append(Step("student", code))
    scheme.parts = [part for part in parts if part.steps or part.model_answer]
    return scheme


def is_check(cell: NotebookNode) -> bool:
    """Whether a cell tests the work and holds none of it."""
    tests = {"check", "unseen"} & set(tags(cell)) or _CHECK.search(cell.source)
    return bool(tests) and "BEGIN SOLUTION" not in cell.source


def statements(source: str) -> list[str]:
    """A cell's top-level statements, less IPython's magics and shell commands.

    A cell that is not Python comes back whole, and fails when it is run.

    >>> statements("%pip install nothing\\na = 1; b = 2")
    ['pass', 'a = 1', 'b = 2']
    """
    for text in (source, _MAGIC.sub(r"\1pass", source)):
        try:
            return [ast.unparse(statement) for statement in ast.parse(text).body]
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return [source]


def _shown(cell: NotebookNode) -> str:
    """A model answer, which is either written or computed."""
    if cell.cell_type != "code":
        return cell.source + "\n\n"
    texts = (out.get("text") or out.get("data", {}).get("text/markdown") for out in cell.outputs)
    return "".join(f"{text}\n\n" for text in texts if text)


@cache
def _released() -> dict[str, str]:
    """Unseen inputs for assignments that were handed out without any, by function signature."""
    text = Path(__file__).with_name("released.toml").read_text(encoding="utf-8")
    table = tomllib.loads(text)
    return {"".join(p["signature"].split()): table["start"] + p["unseen"] for p in table["part"]}
