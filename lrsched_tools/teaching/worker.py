"""The process in which one notebook runs. `runner.py` starts it, watches it and ends it.

The student's code has one namespace and the instructor's another, so a student who redefines
``check``, ``evaluate`` or ``sum`` changes no test.
"""

import ctypes
import io
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lrsched_tools.teaching.checks import PROBES

_LARGEST_FILE = 50_000_000
_LONGEST_TEXT = 2000
_PR_SET_CHILD_SUBREAPER = 36


class Step(NamedTuple):
    """Code that is the ``student``'s, code that is ``given``, or names to ``take`` across."""

    kind: str
    code: str


class _Printed(io.StringIO):
    """Keeps only the start of what a step prints."""

    def write(self, text: str) -> int:
        super().write(text[: max(_LONGEST_TEXT - self.tell(), 0)])
        return len(text)


def main(folder: Path) -> None:
    """Run the steps in ``folder``, and write a line there after each."""
    steps, cpu_seconds = json.loads((folder / "steps.json").read_text(encoding="utf-8"))
    (folder / "steps.json").unlink()
    if sys.platform != "win32":
        import resource

        # The limit on time matters only if the runner dies.
        limits = {resource.RLIMIT_FSIZE: _LARGEST_FILE, resource.RLIMIT_CPU: cpu_seconds}
        for kind, most in limits.items():
            with suppress(ValueError):  # The system's own limit is lower.
                resource.setrlimit(kind, (most, most))
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # Orphans stay in sight.
    runner, sys.stdin = sys.stdin, io.StringIO()
    spaces: dict[str, dict[str, Any]] = {
        kind: {"__name__": "__main__", "display": print} for kind in ("student", "given")
    }
    with (folder / "results.jsonl").open("a", buffering=1, encoding="utf-8") as results:
        results.write("{}\n")  # The clock starts here.
        me = os.getpid()
        for step in steps:
            result = _run(Step(*step), spaces)
            if os.getpid() != me:  # The student forked.
                os._exit(0)
            results.write(result + "\n")
        runner.read()  # Stay, so that the runner can find any children.


def _run(step: Step, spaces: dict[str, dict[str, Any]]) -> str:
    PROBES.clear()
    sys.stdout = printed = _Printed()
    try:
        if step.kind == "take":
            names = spaces["student"].keys() & step.code.split()
            spaces["given"] |= {name: spaces["student"][name] for name in names}
        else:
            exec(compile(step.code, "cell", "exec"), spaces[step.kind])
        return json.dumps({"probes": PROBES, "printed": printed.getvalue()}, default=_plain)
    except BaseException as error:  # A student's exit() too.
        message = f"{type(error).__name__}: {error}".removeprefix("AssertionError: ").rstrip(": ")
        return json.dumps({"error": message[:_LONGEST_TEXT], "probed": len(PROBES)})


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
