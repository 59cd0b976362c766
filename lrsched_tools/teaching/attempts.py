"""One returned notebook: the marks that its code earns, and its written answers."""

import re
from dataclasses import dataclass

from nbformat import NotebookNode

from lrsched_tools.publishing.cells import tags
from lrsched_tools.publishing.standalone import standalone
from lrsched_tools.teaching.checks import agrees
from lrsched_tools.teaching.copies import without_solutions
from lrsched_tools.teaching.returned import File
from lrsched_tools.teaching.runner import Result, Runner
from lrsched_tools.teaching.scheme import Scheme, is_check, statements
from lrsched_tools.teaching.worker import Step

_LONGEST_VALUE = 600


@dataclass
class Attempt:
    """The lists have an entry for each part of the scheme."""

    file: File
    marks: list[float | None]  # None for a part that is marked by hand.
    faults: list[str]
    written: list[str]
    printed: str  # The student's own numbers, on which the written answers rest.
    errors: list[str]  # From the student's own cells.
    stops: list[str]

    @property
    def total(self) -> float:
        """The automatic marks."""
        return sum(marks or 0 for marks in self.marks)

    def merit(self) -> tuple[bool, float, int]:
        """Which of two copies counts. A file's date is often only that of the download."""
        return not self.file.doubtful, self.total, len("".join(self.written))


def is_for(file: File, solved: NotebookNode) -> bool:
    """Whether a notebook has the assignment's title, or else all its functions."""
    text = "\n".join(cell.source for cell in file.cells)
    gaps = "\n".join(cell.source for cell in solved.cells if "BEGIN SOLUTION" in cell.source)
    functions = re.findall(r"(?m)^def \w+\(", gaps)
    title = solved.cells[0].source.partition("\n")[0]
    return title in text or bool(functions) and all(name in text for name in functions)


def mark_file(
    file: File, solved: NotebookNode, scheme: Scheme, expected: list[Result], runner: Runner
) -> Attempt:
    """Run the student's code and then the scheme. A part earns all its marks or none."""
    own = _own_code(file, solved)
    results = runner.run(own + scheme.steps)
    got = results[len(own) :]
    faults = [
        next(filter(None, (_fault(got[i], expected[i]) for i in part.steps)), "")
        for part in scheme.parts
    ]
    return Attempt(
        file,
        marks=[
            (0 if fault else part.marks) if part.steps else None
            for part, fault in zip(scheme.parts, faults, strict=True)
        ],
        faults=faults,
        written=_written(file, solved, scheme),
        printed="".join(got[i].get("printed", "") for i in scheme.answers),
        errors=[result["error"] for result in results[: len(own)] if "error" in result],
        stops=sorted({result["stopped"] for result in results if "stopped" in result}),
    )


def _own_code(file: File, solved: NotebookNode) -> list[Step]:
    """Statement by statement, so that a stray line does not cost the function beside it."""
    ours = {
        cell.source
        for cell in solved.cells
        if is_check(cell) or {"answers", "solution"} & set(tags(cell))
    }
    return [
        Step("student", statement)
        for cell in file.cells
        if cell.kind == "code" and "setup" not in cell.tags and cell.source not in ours
        for statement in statements(cell.source)
        if not statement.startswith(("check(", "check_that("))
    ]


def _fault(got: Result, expected: Result) -> str:
    """The first thing wrong with one step, if there is any."""
    if "error" in got:
        failing = expected["probes"][got.get("probed", 0) :] if "probed" in got else []
        return got["error"] + "".join(f"\nThe call was {_short(p['call'])}" for p in failing[:1])
    if len(got["probes"]) != len(expected["probes"]):
        return "The unseen inputs could not all be tried."
    for yours, ours in zip(got["probes"], expected["probes"], strict=True):
        if yours["result"] != ours["result"] and not agrees(yours["result"], ours["result"]):
            return (
                f"Wrong on an input that you had not seen: {_short(ours['call'])}\n"
                f"Expected: {_short(ours['result'])}\nYours:    {_short(yours['result'])}"
            )
    return ""


def _short(value: object) -> str:
    text = re.sub(r"(\.\d{8})\d+", r"\1", str(value))
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def _written(file: File, solved: NotebookNode, scheme: Scheme) -> list[str]:
    """The lines that the student added, in whichever cell, under each written part."""
    blank = without_solutions(solved)
    given = {line for c in blank.cells + standalone(blank).cells for line in c.source.split("\n")}
    texts = [""] * len(scheme.parts)
    parts = {part.heading: i for i, part in enumerate(scheme.parts) if part.model_answer}
    place, reached = min(parts.values(), default=None), False
    for cell in file.cells:
        lines = cell.source.split("\n")
        for heading in parts.keys() & lines:
            place, reached = parts[heading], True
        added = "\n".join(line for line in lines if not line or line not in given).strip()
        # Code counts only under the question: some students answer in comments.
        if added and place is not None and (reached or cell.kind != "code"):
            texts[place] += added + "\n\n"
    return [text.strip() for text in texts]
