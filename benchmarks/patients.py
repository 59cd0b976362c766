"""Time ``place_patients`` on generated lists, in CPU seconds.

Run ``python benchmarks/patients.py [--cases N] [--seconds S] [--small]``. It fails if any list of
16 patients of two risks in 12 slots is not proven within 10 CPU seconds.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from unittest.mock import patch

import numpy as np

from lrsched import Clinic
from lrsched.patients import Placement, place_patients

Case = tuple[Clinic, Sequence[float], Sequence[float] | None]
TARGET_SECONDS = 10


def two_risks(count: int) -> Iterator[Case]:
    """Every split in turn, with costs from nothing to dear, and risks far apart or nearly equal."""
    random = np.random.default_rng(0)
    for case in range(count):
        split = [1 + case % 15, 15 - case % 15]
        first = random.choice([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9])
        second = min(first + random.choice([0.001, 0.02, 0.1, 0.3, 0.6]), 0.99)
        wait_cost = random.choice([0, 0.01, 0.1, 0.3, 1, 5])
        overtime_cost = random.choice([0, 0.5, 1.5, 5, 50])
        weights = random.permutation([1, random.choice([1, 1, 0, 0.1, 1.05, 3, 20])])
        clinic = Clinic(12, 0, 1, wait_cost, overtime_cost)
        yield clinic, np.repeat([first, second], split).tolist(), np.repeat(weights, split).tolist()


def beyond() -> Iterator[tuple[str, Case]]:
    """More kinds, and longer days. Distinct risks are evenly spaced from 0.05 to 0.55."""

    def case(slots: int, risks: Sequence[float], weights: Sequence[float] | None = None) -> Case:
        return Clinic(slots, 0, 1, 0.3, 1.5), risks, weights

    def distinct(count: int) -> list[float]:
        return np.linspace(0.05, 0.55, count).tolist()

    yield "three risks", case(12, [0.1] * 5 + [0.3] * 6 + [0.5] * 5)
    yield "two risks, each with two weights", case(12, [0.1, 0.5] * 8, [1, 1, 2, 2] * 4)
    yield "two risks, distinct weights", case(12, [0.1, 0.5] * 8, np.linspace(0.5, 2, 16).tolist())
    yield "two risks", case(24, [0.1, 0.5] * 16)
    for patients, slots in ((10, 8), (16, 12), (32, 24)):
        yield "distinct risks", case(slots, distinct(patients))


def timed(case: Case, seconds: float | None) -> tuple[float, Placement]:
    started = time.process_time()
    with patch("time.monotonic", time.process_time):  # The limit is then in CPU seconds too.
        placement = place_patients(*case, time_limit=seconds, progress=False)
    return time.process_time() - started, placement


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=150, help="how many lists of two risks")
    parser.add_argument("--seconds", type=float, default=30, help="the limit for the other lists")
    parser.add_argument("--small", action="store_true", help="a few seconds' worth, for CI")
    options = parser.parse_args()
    if options.small:
        options.cases, options.seconds = 3, 0.2

    results = [(*timed(case, None), case) for case in two_risks(options.cases)]
    if results:
        results.sort(key=lambda result: result[0])
        slowest, _, case = results[-1]
        proven = sum(placement.optimal for _, placement, _ in results)
        print(f"16 patients of two risks in 12 slots: {proven} of {len(results)} proven")
        print(f"median {results[len(results) // 2][0]:.2f} s, slowest {slowest:.2f} s: {case}")
        if proven < len(results) or slowest > TARGET_SECONDS:
            raise SystemExit("the target is missed")

    for name, case in beyond() if options.seconds else ():
        seconds, found = timed(case, options.seconds)
        print(
            f"{len(case[1])} patients, {case[0].slots} slots, {name}: {seconds:.1f} s, "
            f"utility {found.utility:.4f}, bound {found.bound:.4f}, {found.status}",
            flush=True,
        )


if __name__ == "__main__":
    main()
