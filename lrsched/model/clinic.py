"""The description of a clinic."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from lrsched.model import checks

Cost = float | Callable[[Any], float]

#: How far from 1 the chances in ``service`` may sum. It allows for single precision.
SUM_TOLERANCE = 1e-6


@dataclass(frozen=True, repr=False)
class Clinic:
    """One session of a clinic: its slots, its patients' habits and what it values.

    Parameters
    ----------
    slots
        N, the number of slots.
    no_show
        σ, the chance that a booked patient stays away: a number, or one per slot.
    benefit
        π, earned per patient seen.
    wait_cost
        ω, a rate per slot waited, or β(·), a function of one patient's wait in slots.
    overtime_cost
        τ, a rate, or φ(·), a function of the work left at closing, in doctor-slots.
    max_per_slot
        UBˢ, the most that may be booked in a slot: a number, or one per slot. By default the
        solvers derive a cap that never cuts off the optimum. 0 closes a slot to bookings, but the
        doctor works on through it; for a break, see :mod:`lrsched.sessions`.
    doctors
        Doctors sharing one queue. A patient with k ahead waits ⌊k / doctors⌋ slots.
    walk_ins
        Poisson mean of unbooked arrivals in a slot: a number, or one per slot. They queue behind
        the slot's booked patients, and earn and cost the same.
    service
        ``service[k]`` is the chance that a consultation takes k time units. One doctor only.
        By default a consultation takes exactly one slot.
    slot_length
        The time units in a slot. Give it with ``service``. Costs stay per slot.

    Raises
    ------
    TypeError, ValueError
        If a field is of the wrong kind or out of range, or a list has not one value per slot. The
        message names the field.

    Examples
    --------
    >>> Clinic(slots=10, no_show=0.4, wait_cost=0.5)
    Clinic(slots=10, no_show=0.4, wait_cost=0.5)
    """

    slots: int
    no_show: float | Sequence[float]
    benefit: float = 1.0
    wait_cost: Cost = 1.0
    overtime_cost: Cost = 1.0
    max_per_slot: int | Sequence[int] | None = None
    doctors: int = 1
    walk_ins: float | Sequence[float] = 0.0
    service: Sequence[float] | None = None
    slot_length: int | None = None

    def __post_init__(self) -> None:
        def keep(name: str, check: Callable[[str, Any], Any]) -> None:
            object.__setattr__(self, name, check(name, getattr(self, name)))

        def keep_per_slot(name: str, check: Callable[[str, Any], Any]) -> None:
            keep(name, partial(checks.one_or_each_slot, slots=self.slots, check=check))

        keep("slots", partial(checks.whole, least=1, most=checks.MAX_SLOTS))
        keep("doctors", partial(checks.whole, least=1, most=checks.MAX_PER_SLOT))
        keep("benefit", checks.amount)
        keep("wait_cost", _cost)
        keep("overtime_cost", _cost)
        keep_per_slot("no_show", checks.probability)
        keep_per_slot("walk_ins", partial(checks.amount, most=checks.MAX_PER_SLOT))
        if self.max_per_slot is not None:
            keep_per_slot("max_per_slot", checks.whole)
        if (self.service is None) != (self.slot_length is None):
            raise ValueError("service and slot_length go together; give both or neither")
        if self.service is not None:
            if self.doctors > 1:
                raise ValueError(
                    "several doctors with random service is not supported, because one number no "
                    "longer describes the queue; set doctors to 1 or leave out service"
                )
            keep("service", _service)
            keep("slot_length", partial(checks.whole, least=1, most=checks.MAX_SERVICE_UNITS))

    def replace(self, **changes: Any) -> "Clinic":
        """A copy with some fields changed.

        Parameters
        ----------
        changes
            New values, by the names of the fields.

        Returns
        -------
        Clinic
            The copy, checked as a new clinic is.

        Examples
        --------
        >>> Clinic(slots=10, no_show=0.4).replace(doctors=2)
        Clinic(slots=10, no_show=0.4, doctors=2)
        """
        return replace(self, **changes)

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (f"{field.name}={value!r}" for field, value in values if value != field.default)
        return f"Clinic({', '.join(shown)})"


def per_slot(clinic: Clinic, name: str) -> tuple[Any, ...]:
    """A field that may vary over the day, as one value for each slot."""
    value = getattr(clinic, name)
    return value if isinstance(value, tuple) else (value,) * clinic.slots


def require_clinic(clinic: Any) -> None:
    if not isinstance(clinic, Clinic):
        raise TypeError(f"clinic must be a Clinic, not {type(clinic).__name__}")


def _cost(name: str, value: Any) -> Cost:
    return value if callable(value) else checks.amount(name, value)


def _service(name: str, values: Any) -> tuple[float, ...]:
    if not checks.is_list(values):
        raise TypeError(f"{name} must be a list of probabilities, not {values!r}")
    values = tuple(values)
    if len(values) > checks.MAX_SERVICE_UNITS + 1:
        raise ValueError(
            f"{name} runs to {len(values) - 1:,} time units and the limit is "
            f"{checks.MAX_SERVICE_UNITS:,}; use coarser units, such as minutes"
        )
    chances = tuple(checks.amount(f"{name}[{k}]", value) for k, value in enumerate(values))
    total = math.fsum(chances)
    if abs(total - 1) > SUM_TOLERANCE:
        raise ValueError(
            f"{name} must sum to 1, not {total:g}; "
            "to start from observed lengths use service_from_durations"
        )
    return chances
