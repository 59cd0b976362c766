"""Several chapters solve the same clinics. Within one build of the book, that is done once."""

import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from lrsched.solvers.solution import Solution

#: Names a temporary folder that the chapters of one build share. Nothing in it outlives the build.
SHARED_VARIABLE = "LRSCHED_SHARED"


def once(solve: Callable[[], Solution], key: object) -> Solution:
    """Call ``solve``, unless another chapter has left its solution under the same ``key``."""
    if not (folder := os.environ.get(SHARED_VARIABLE)):
        return solve()
    path = Path(folder, sha256(repr(key).encode()).hexdigest())
    with suppress(FileNotFoundError, EOFError, pickle.UnpicklingError):  # It may be half written.
        return pickle.loads(path.read_bytes())
    solution = solve()
    with suppress(FileExistsError), path.open("xb") as file:
        pickle.dump(solution, file)
    return solution
