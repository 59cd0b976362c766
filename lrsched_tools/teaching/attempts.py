"""One returned notebook: the marks that its code earns, and its written answers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from nbformat import NotebookNode

from lrsched_tools.publishing.standalone import relinked
from lrsched_tools.teaching.checks import agrees
from lrsched_tools.teaching.copies import without_solutions
from lrsched_tools.teaching.kernel import Step
from lrsched_tools.teaching.returned import File
from lrsched_tools.teaching.runner import Result, Runner
from lrsched_tools.teaching.scheme import Part, Scheme, statements

Tests = dict[int, Result]  # By the number of the scheme's cell.

# The visible checks hold a student to their stated precision. The unseen inputs ask only whether
# the code is general, so they forgive rounding. Each assignment tells the student these figures.
_RELATIVE_ERROR, _ABSOLUTE_ERROR, _PLACES = 1e-3, 1e-4, (2, 3)
_LONGEST_VALUE = 600  # Characters quoted in feedback.
_CHECKS = ("check(", "check_that(")
_DEFINITION = re.compile(r"(def|class|import|from) |@|\w+ = (lambda|[^(]*$)")
_OTHER_INPUTS = "unseen inputs differ from the solution's"


@dataclass
class Attempt:
    """The first three lists have an entry for each part of the scheme."""

    file: File
    marks: list[float | None]  # None for a part that is marked by hand.
    faults: list[str]
    written: list[str]
    printed: str  # The student's own numbers, on which the written answers rest.
    errors: list[str]  # From the student's own cells.
    stops: list[str]
    model_answer: str = ""  # Only if the notebook has another variant's numbers.

    @property
    def total(self) -> float:
        """The automatic marks."""
        return sum(marks or 0 for marks in self.marks)


def is_for(file: File, solved: NotebookNode) -> bool:
    """Whether a notebook has the assignment's title, or else all its functions."""
    text = "\n".join(cell.source for cell in file.cells)
    blanks = "\n".join(cell.source for cell in solved.cells if "BEGIN SOLUTION" in cell.source)
    functions = re.findall(r"(?m)^def \w+\(", blanks)
    title = solved.cells[0].source.partition("\n")[0]
    return title in text or bool(functions) and all(name in text for name in functions)


def mark_file(
    file: File, solved: NotebookNode, scheme: Scheme, expected: Tests, runner: Runner
) -> Attempt:
    """Run the student's code against the scheme. A part earns all its marks or none."""
    code = ["pass" if "setup" in c.tags else c.source for c in file.cells if c.kind == "code"]
    code = list(filter(str.strip, code))  # Jupyter does not number an empty cell.
    own, in_place, at_end = run_notebook(code, scheme, runner)
    faults = []
    for part in scheme.parts:
        first, second = (_first_fault(part, tests, expected) for tests in (in_place, at_end))
        # A student may leave the blank, and write the function further down.
        faults.append(second if not second or first.startswith("The blank") else first)
    stops = {result.get("stopped") for result in [*(r for _, r in own), *in_place.values()]}
    stops |= {_OTHER_INPUTS for fault in faults if _OTHER_INPUTS in fault}
    errors = [r["error"] for s, r in own if "error" in r and not _is_given(s.code, scheme)]
    return Attempt(
        file,
        marks=[
            (0 if fault else part.marks) if part.checks else None
            for part, fault in zip(scheme.parts, faults, strict=True)
        ],
        faults=faults,
        written=_written(file, solved, scheme),
        printed="".join(r.get("printed", "") for step, r in own if "hand_in(" in step.code),
        errors=list(dict.fromkeys(errors)),
        stops=sorted(filter(None, stops)),
    )


def run_notebook(
    cells: Sequence[str], scheme: Scheme, runner: Runner
) -> tuple[list[tuple[Step, Result]], Tests, Tests]:
    """Run code cells from top to bottom, testing each part at its checks and again at the end.

    Returns the results of the cells' own steps, and those of the two rounds of tests.
    """
    tests: list[tuple[int, Step]] = []  # Each follows this many of the cells.
    start = 0
    for number, part in enumerate(scheme.parts):
        if part.checks:
            place, end = _place(part, cells, scheme), part.checks[-1] + 1
            ours = (cell for cell in scheme.cells[start:end] if cell.kind == "rehearse")
            tests += [(place, cell._replace(kind="test", part=number)) for cell in ours]
            start = end
    steps = list(scheme.cells)
    for number, cell in enumerate(["", *cells]):
        steps += _steps(cell, number, scheme) + [test for place, test in tests if place == number]
    steps += [test for _, test in tests]
    own: list[tuple[Step, Result]] = []
    in_place: Tests = {}
    at_end: Tests = {}
    for step, result in zip(steps, runner.run(steps), strict=True):
        if step.kind == "test":
            (at_end if step.cell in in_place else in_place)[step.cell] = result
        elif step.kind in ("definition", "statement"):
            own.append((step, result))
    return own, in_place, at_end


def _place(part: Part, cells: Sequence[str], scheme: Scheme) -> int:
    """How many cells Jupyter has run when it finishes the part's checks, or else its functions."""
    ours = (line for i in part.checks for line in statements(scheme.cells[i].code))
    checks = tuple(line for line in ours if line.startswith(_CHECKS))
    for signs in (checks, tuple(f"def {name}(" for name in part.functions)):
        for place in range(len(cells), 0, -1):
            if any(line.startswith(signs) for line in statements(cells[place - 1])):
                return place
    return len(cells)


def _steps(cell: str, number: int, scheme: Scheme) -> list[Step]:
    """Statement by statement, so that a stray line does not cost the function beside it."""
    lines = [line for line in statements(cell) if not line.startswith(_CHECKS)]
    if lines and _is_given(cell, scheme):  # If one of these is endless, the rest would be too.
        return [Step("statement", "\n".join(lines), number)]
    return [Step("definition" if _DEFINITION.match(s) else "statement", s, number) for s in lines]


def _is_given(code: str, scheme: Scheme) -> bool:
    return scheme.given.issuperset(statements(code))


def _first_fault(part: Part, got: Tests, expected: Tests) -> str:
    return next(filter(None, (_fault(got[i], expected[i]) for i in part.checks)), "")


def _fault(got: Result, expected: Result) -> str:
    """The first thing wrong with one cell of checks, if there is any."""
    if "error" in got:
        return got["error"] + "".join(f"\nThe call was {_short(c)}" for c in got.get("calls", []))
    if len(got["probes"]) != len(expected["probes"]):
        return "The unseen inputs could not all be tried."
    for yours, ours in zip(got["probes"], expected["probes"], strict=True):
        if not _close(yours.get("result"), ours.get("result")):
            doubt = f"\nThe {_OTHER_INPUTS}." if yours["call"] != ours["call"] else ""
            return (
                f"Wrong on an input that you had not seen: {_short(yours['call'])}\n"
                f"Expected: {_short(ours.get('result'))}\n"
                f"Yours:    {_short(yours.get('result'))}{doubt}"
            )
    return ""


def _close(got: object, expected: object) -> bool:
    if isinstance(got, list) and isinstance(expected, list):
        return len(got) == len(expected) and all(map(_close, got, expected))
    if got == expected or not isinstance(expected, int | float):
        return got == expected
    relative = _RELATIVE_ERROR * abs(expected) if isinstance(expected, float) else 0
    rounded = [round(expected, places) for places in _PLACES]
    tolerance = max(relative, _ABSOLUTE_ERROR) if np.isfinite(relative) else 0
    return agrees(got, expected, tolerance) or got in rounded


def _short(value: object) -> str:
    text = re.sub(r"(\.\d{8})\d+", r"\1", str(value))
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def _written(file: File, solved: NotebookNode, scheme: Scheme) -> list[str]:
    """The lines that the student added, in whichever cell, under each written part."""
    blank = without_solutions(solved)
    given = {line for c in blank.cells + relinked(blank).cells for line in c.source.split("\n")}
    texts = [""] * len(scheme.parts)
    parts = {part.heading: i for i, part in enumerate(scheme.parts) if part.model_answer}
    place, reached = min(parts.values(), default=None), False
    for cell in file.cells:
        lines = cell.source.split("\n")
        for heading in parts.keys() & lines:
            place, reached = parts[heading], True
        if not reached:  # Another copy has another name, and the site's has a notice.
            lines = [line for line in lines if not line.startswith(("Prepared for **", "> "))]
        added = "\n".join(line for line in lines if not line or line not in given).strip()
        # Code counts only under the question: some students answer in comments.
        if added and place is not None and (reached or cell.kind != "code"):
            texts[place] += added + "\n\n"
    return [text.strip() for text in texts]
