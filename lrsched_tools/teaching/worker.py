"""The process in which one notebook runs. `runner.py` starts it, watches it and ends it."""

import ctypes
import io
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

from lrsched_tools.teaching.kernel import Kernel, Shell, Step

_LARGEST_FILE = 50_000_000
_PR_SET_CHILD_SUBREAPER = 36  # From Linux's prctl.h.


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
    kernel = Kernel(Shell.start())
    with (folder / "results.jsonl").open("a", buffering=1, encoding="utf-8") as results:
        results.write("{}\n")  # The clock starts here.
        me = os.getpid()
        for step in steps:
            result = kernel.run(Step(*step))
            if os.getpid() != me:  # The student forked.
                os._exit(0)
            results.write(result + "\n")
        runner.read()  # Stay, so that the runner can find any children.


if __name__ == "__main__":
    main(Path(sys.argv[1]))
