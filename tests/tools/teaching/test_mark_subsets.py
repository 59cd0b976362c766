"""A part's mark depends only on that part and on what it calls, whatever else is wrong.

Each part is right, blank, raising or endless, in all 256 ways. The real scheme, kernel and restarts
are used. To make that cheap, one process runs every notebook, an endless function reports its own
stop at once, right functions remember their results, and copies are made by pickling.
test_mark_limits.py has real stops.
"""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product

import pytest
from marked_class import hand_out

from lrsched_tools.teaching import checks, kernel
from lrsched_tools.teaching.assignments import assignment
from lrsched_tools.teaching.attempts import mark_file
from lrsched_tools.teaching.marking import read_class, run_solution
from lrsched_tools.teaching.returned import Cell, collect
from lrsched_tools.teaching.runner import Runner

# Each part's marks, and the other parts that its solution calls.
PARTS = {
    "evaluator": [(3, []), (4, []), (3, []), (6, [0, 1, 2])],
    "subgradient": [(4, []), (2, []), (3, []), (5, [0, 1, 2])],
    "advice": [(3, []), (4, []), (2, []), (3, [])],
}
BODIES = {"blank": "raise NotImplementedError", "raising": "1 / 0", "endless": "never_return()"}
RESULTS = {}


class Endless(Exception):
    pass


def never_return():
    raise Endless


def remembered(function):
    def remember(*arguments, **named):
        key = function.__name__, pickle.dumps((arguments, named))
        if key not in RESULTS:
            RESULTS[key] = function(*arguments, **named)
        return RESULTS[key]

    return remember


def quick_copy(value, _=None):
    return value if callable(value) else pickle.loads(pickle.dumps(value))


@cache
def rehearsed(steps):
    shell = kernel.Shell.start()
    shell.transform_cell = cache(shell.transform_cell)
    rehearsal = kernel.Kernel(shell)
    return rehearsal, [json.loads(rehearsal.run(step)) for step in steps]


class InThisProcess(Runner):
    def _attempt(self, steps):
        # The rehearsal must come before any of the student's code, so one serves them all.
        start = sum(step.kind in ("take", "rehearse") for step in steps)
        marker, results = rehearsed(tuple(steps[:start]))
        marker.tested, marker.failed, results = {}, set(), list(results)
        names = marker.shell.user_ns
        for name in names.keys() - marker.shell.user_ns_hidden.keys():
            del names[name]
        names.update(never_return=never_return, remembered=remembered)
        for step in steps[start:]:
            results.append(json.loads(marker.run(step)))
            if results[-1].get("error") == "Endless":
                return results[:-1], "time limit"
        return results, ""


def wrong_marks(name, folder):
    checks.deepcopy = kernel.deepcopy = quick_copy
    [record] = read_class(hand_out(assignment(name), ["Ada"], folder))
    runner = InThisProcess(10, 1000)
    expected = run_solution(record, runner)
    [file] = collect(folder / "students")
    # Without the answers, which call every function many times.
    cells = [cell for cell in file.cells if "answers" not in cell.tags]
    places = [i for i, cell in enumerate(cells) if "NotImplementedError" in cell.source]
    right = [cell.source for cell in record.solved.cells if "BEGIN SOLUTION" in cell.source]
    wrong = []
    for states in product(["right", *BODIES], repeat=len(places)):
        file.cells, due = list(cells), []
        for place, state, solution, (marks, calls) in zip(
            places, states, right, PARTS[name], strict=True
        ):
            works = {state, *(states[i] for i in calls)} == {"right"}
            due.append(marks * works)
            if state != "right":
                solution = cells[place].source.replace(BODIES["blank"], BODIES[state])
            file.cells[place] = Cell("code", "@remembered\n" * works + solution, [])
        attempt = mark_file(file, record.solved, record.scheme, expected, runner)
        if attempt.marks != [*due, None] or bool(attempt.stops) != ("endless" in states):
            wrong.append((states, attempt.marks, attempt.faults))
    return wrong


@pytest.mark.parametrize("name", PARTS)
def test_every_subset_of_blank_raising_and_endless_parts(name, tmp_path):
    with ProcessPoolExecutor(1) as apart:  # IPython takes over its process.
        assert apart.submit(wrong_marks, name, tmp_path).result() == []
