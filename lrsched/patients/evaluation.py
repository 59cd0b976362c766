"""The exact value of a day on which each patient has their own chance of staying away."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrsched.model import checks
from lrsched.model.clinic import Clinic
from lrsched.model.display import Summary, fixed
from lrsched.model.evaluation import last_departures
from lrsched.patients.groups import MAX_PATIENTS, GroupModel, Patient, checked_patients, own_waits


@dataclass(frozen=True, repr=False)
class PatientsEvaluation(Summary):
    """What a day of known patients is worth, and who waits. All are expected values.

    Attributes
    ----------
    utility
        Benefit, less the weighted cost of waiting and the cost of overtime.
    waits
        Each patient's wait in slots, given that they come, arranged by slot as they were given.
    patients_seen, mean_wait, overtime, finish_time
        As in :class:`lrsched.Evaluation`. Weights do not affect them.

    Examples
    --------
    >>> evaluate_patients(Clinic(slots=1, no_show=0), [[0, 0.5]]).waits
    ((0.25, 0.5),)
    """

    utility: float
    waits: tuple[tuple[float, ...], ...]
    patients_seen: float
    mean_wait: float
    overtime: float
    finish_time: float = field(default=math.nan, compare=False)  # Older programs do not give it.

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("utility", fixed(self.utility)),
            ("patients seen", fixed(self.patients_seen)),
            ("mean wait", f"{fixed(self.mean_wait)} slots"),
            ("overtime", f"{fixed(self.overtime)} slots"),
            ("finish time", f"{fixed(self.finish_time)} slots"),
        ]


def evaluate_patients(
    clinic: Clinic,
    no_shows: Sequence[Sequence[float]],
    weights: Sequence[Sequence[float]] | None = None,
) -> PatientsEvaluation:
    """Compute the expected utility, and each patient's wait, without simulation.

    Parameters
    ----------
    clinic
        The clinic. Its ``no_show`` is not used, and its ``max_per_slot`` does not bind here.
    no_shows
        For each slot, a list with the σ of every patient booked in it. They are seen in random
        order.
    weights
        ρ, which multiplies a patient's waiting cost, arranged in the same way. By default 1.

    Returns
    -------
    PatientsEvaluation
        The utility, each patient's wait, and the day's totals.

    Raises
    ------
    TypeError, ValueError
        If the lists do not match the slots or each other, or hold over 200 patients; or if the
        clinic has several doctors, ``service``, walk-ins, or a function as ``wait_cost``.

    Examples
    --------
    >>> clinic = Clinic(slots=4, no_show=0.3, wait_cost=0.5, overtime_cost=2.5)
    >>> day = evaluate_patients(clinic, [[0.15], [0.3, 0.4], [0.3], [0.25]])
    >>> round(day.utility, 4), [round(wait, 2) for wait in day.waits[1]]
    (2.5815, [0.3, 0.35])
    """
    model = GroupModel(clinic)
    risks = _each_slot("no_shows", no_shows, clinic.slots)
    rates = _each_slot("weights", [None] * clinic.slots if weights is None else weights, len(risks))
    groups = [checked_patients(risks[j], rates[j], f" in slot {j + 1}") for j in range(len(risks))]
    checks.whole("the number of patients", sum(map(len, groups)), most=MAX_PATIENTS)
    return evaluate_groups(model, groups)


def evaluate_groups(model: GroupModel, groups: Sequence[Sequence[Patient]]) -> PatientsEvaluation:
    schedule = [model.number(group) for group in groups]
    day = list(model.day(schedule))
    waits, seen, waited, queue = [], 0.0, 0.0, 0.0
    for group, (step, _, after) in zip(groups, day, strict=True):
        attends = np.array([patient.attends for patient in group])
        expected = queue + own_waits(attends)
        waits.append(tuple(expected.tolist()))
        seen += step.arrivals
        waited += float(attends @ expected)
        queue = float(after @ np.arange(len(after)))
    mean_wait = waited / seen if seen else 0.0
    finish = float(np.dot(*last_departures(model, day, [step.work[0] for step, _, _ in day])))
    return PatientsEvaluation(model.utility(schedule), tuple(waits), seen, mean_wait, queue, finish)


def _each_slot(name: str, values: Any, slots: int) -> tuple[Any, ...]:
    if not checks.is_list(values):
        raise TypeError(f"{name} must hold a list of patients for each slot, not {values!r}")
    return checks.each_slot(name, values, slots, lambda _, value: value)
