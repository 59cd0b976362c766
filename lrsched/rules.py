"""Booking rules in common use, to compare an optimal schedule with.

Each books for every doctor, stays within ``max_per_slot``, and takes no account of costs or
walk-ins.
"""

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise

from lrsched.model.clinic import Clinic, per_slot

__all__ = ["bailey_welch", "even_overbooking", "one_per_slot"]

#: Makes a total of exactly one half round up, although its floating-point sum may fall short.
ROUNDING_ERROR = 1e-9


def one_per_slot(clinic: Clinic) -> tuple[int, ...]:
    """No overbooking: one patient per doctor in every slot.

    Parameters
    ----------
    clinic
        The clinic to book.

    Returns
    -------
    tuple of int
        s, the patients booked in each slot.

    Examples
    --------
    >>> one_per_slot(Clinic(slots=6, no_show=0.25))
    (1, 1, 1, 1, 1, 1)
    """
    return _capped(clinic, [clinic.doctors] * clinic.slots)


def bailey_welch(clinic: Clinic, fill_last: bool = False) -> tuple[int, ...]:
    """Two patients per doctor at opening, then one per slot.

    The last slot stays empty, so that the rule books as many patients as :func:`one_per_slot`,
    unless ``max_per_slot`` cuts the first slot's bookings.

    Parameters
    ----------
    clinic
        The clinic to book.
    fill_last
        Whether to book the last slot as well.

    Returns
    -------
    tuple of int
        s, the patients booked in each slot.

    Examples
    --------
    >>> bailey_welch(Clinic(slots=6, no_show=0.25))
    (2, 1, 1, 1, 1, 0)
    """
    schedule = [clinic.doctors] * clinic.slots
    schedule[0] += clinic.doctors
    if not fill_last:
        schedule[-1] -= clinic.doctors
    return _capped(clinic, schedule)


def even_overbooking(clinic: Clinic) -> tuple[int, ...]:
    """1 / (1 − σ) patients per doctor and slot, spread evenly by rounding the running total.

    A slot to which nobody ever comes is not overbooked.

    Parameters
    ----------
    clinic
        The clinic to book.

    Returns
    -------
    tuple of int
        s, the patients booked in each slot.

    Examples
    --------
    >>> even_overbooking(Clinic(slots=6, no_show=0.25))
    (1, 2, 1, 1, 2, 1)
    """
    rates = (clinic.doctors / (1 - rate if rate < 1 else 1) for rate in per_slot(clinic, "no_show"))
    totals = (math.floor(total + 0.5 + ROUNDING_ERROR) for total in accumulate(rates, initial=0))
    return _capped(clinic, (after - before for before, after in pairwise(totals)))


def _capped(clinic: Clinic, schedule: Iterable[int]) -> tuple[int, ...]:
    pairs = zip(schedule, per_slot(clinic, "max_per_slot"), strict=True)
    return tuple(booked if cap is None else min(booked, cap) for booked, cap in pairs)
