"""The old names of ``exact.bounds``."""

from typing import Any

import numpy as np

from lrsched.solvers.exact.bounds import AllowedBookings, BoundingVectors, bounding_vectors

Ceilings = BoundingVectors
ceilings = bounding_vectors


class Menu(AllowedBookings):
    steps: Any
    endings: Any

    def __init__(self, run: Any) -> None:
        super().__init__(run)
        self.choices = np.full(run.model.slots, 1000)

    def completions(self, j: int, later: Any) -> Any:
        return self.endings(j, later)

    def step(self, j: int, choice: int) -> Any:
        return self.steps(j)[choice]

    def values(self, j: int, vector: Any, size: int) -> Any:
        return np.array([step.value(vector, size) for step in self.steps(j)])
