"""What an assignment uses to check a student's work and to print the answers."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np

__all__ = ["barred", "check", "check_that", "hand_in", "probe"]

#: The calls that `probe` has made, which `lrsched mark` collects.
PROBES: list[dict[str, Any]] = []


def agrees(got: Any, expected: Any, tolerance: float = 1e-6) -> bool:
    """Whether a number, or a list of numbers, is within ``tolerance`` of the expected one."""
    try:
        error = np.abs(np.asarray(got, dtype=float) - expected)
        # Without the shapes, numpy would take [0.5] for [0.5, 0.5].
        return np.shape(got) == np.shape(expected) and bool((error <= tolerance).all())
    except (TypeError, ValueError, OverflowError):
        return False


def check(what: str, got: Any, expected: Any, hint: str, tolerance: float = 1e-6) -> None:
    """Pass if ``got`` agrees with ``expected``. Otherwise stop the notebook, with the hint.

    >>> check("a half", 1 / 2, 0.5, hint="Divide.")
    Passed: a half
    """
    holds = agrees(got, expected, tolerance)
    check_that(what, holds, f"Expected {expected}, but got {got}. {hint}")


def check_that(what: str, holds: bool, hint: str) -> None:
    """Pass if ``holds``. Otherwise stop the notebook, with the hint."""
    if not holds:
        raise AssertionError(f"Failed: {what}. {hint}")
    print(f"Passed: {what}")


def hand_in(**answers: Any) -> None:
    """Print one answer a line. The answer key is read from these lines.

    >>> hand_in(schedule=(2, 1), utility=2 / 3)
    schedule: 2 1
    utility: 0.6667
    """
    for name, value in answers.items():
        parts = (f"{round(x, 4):zg}" if isinstance(x, float) else str(x) for x in np.ravel(value))
        print(f"{name}:", *parts)


def probe(function: Callable[..., Any], *arguments: Any) -> None:
    """Call a function and note its result, in a cell tagged ``unseen``.

    Marking runs the cell with the solution and with the student's code, in separate processes,
    and compares the notes. So the student's process never holds the right answers.
    """
    name = getattr(function, "__name__", "function")
    result = function(*deepcopy(arguments))
    PROBES.append({"call": f"{name}({', '.join(map(repr, arguments))})", "result": result})


@contextmanager
def barred(*modules: str) -> Iterator[None]:
    """Fail if the code inside calls a function of one of these modules or packages."""
    called, earlier = set(), sys.gettrace()
    sys.settrace(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
    try:
        yield
    finally:
        sys.settrace(earlier)
    if used := sorted(name for name in called if name.startswith(modules)):
        raise AssertionError(f"Failed: your own work. Your code may not call {used[0]}.")
