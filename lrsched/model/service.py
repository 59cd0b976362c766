"""Distributions of consultation length, in the form that ``Clinic.service`` takes."""

from collections.abc import Iterable

import numpy as np

from lrsched.model import checks

#: The share of the mean that is lost where the gamma distribution's tail is cut off.
LOST_TAIL = 1e-7
#: Sharing each length between the two whole units beside it adds this much variance.
SHARING_VARIANCE = 1 / 6


def service_from_durations(durations: Iterable[float], unit: float = 1) -> tuple[float, ...]:
    """The distribution of some observed consultation lengths.

    A length between two whole units is shared between them, so the mean is kept exactly.

    Parameters
    ----------
    durations
        The observed lengths.
    unit
        The model's time unit, measured as the durations are: 60 turns seconds into minutes.
        Give ``slot_length`` in that unit. Coarser units solve faster.

    Returns
    -------
    tuple of float
        The chance of 0, 1, 2, ... units, for ``Clinic(service=...)``.

    Raises
    ------
    TypeError, ValueError
        If there are no durations, or one is negative, not a number, or 5,000 units or more.

    Examples
    --------
    >>> service_from_durations([60, 120, 150, 180], unit=60)
    (0.0, 0.25, 0.375, 0.375)
    """
    if not checks.is_list(durations):
        raise TypeError(f"durations must be a list of numbers, not {durations!r}")
    lengths = np.array([checks.amount(f"durations[{i}]", d) for i, d in enumerate(durations)])
    if not len(lengths):
        raise ValueError("durations is empty; give at least one consultation length")
    lengths /= _positive("unit", unit)
    size = _grid_size(lengths.max())
    below = lengths.astype(int)
    share_above = lengths - below
    weights = np.bincount(below, 1 - share_above, size) + np.bincount(below + 1, share_above, size)
    return tuple(np.trim_zeros(weights / len(lengths), "b").tolist())


def service_from_moments(mean: float, cv: float, unit: float = 1) -> tuple[float, ...]:
    """A gamma distribution of consultation length, on whole time units.

    The mean is met to about one part in a million, and so is the variance unless the standard
    deviation is under about one unit, which whole units cannot express.

    Parameters
    ----------
    mean
        The mean length.
    cv
        The coefficient of variation: the standard deviation divided by the mean.
    unit
        The model's time unit, measured as the mean is.

    Returns
    -------
    tuple of float
        The chance of 0, 1, 2, ... units, for ``Clinic(service=...)``.

    Raises
    ------
    TypeError, ValueError
        If ``mean`` or ``unit`` is not above 0, ``cv`` is negative, or the distribution runs to
        5,000 units or more.

    Examples
    --------
    >>> service = service_from_moments(mean=15, cv=0.5)
    >>> round(sum(minutes * chance for minutes, chance in enumerate(service)), 3)
    15.0
    """
    from scipy.special import gammaincc, gammainccinv

    mean = _positive("mean", mean) / _positive("unit", unit)
    variance = (mean * checks.amount("cv", cv)) ** 2 - SHARING_VARIANCE
    if variance <= 0:
        return service_from_durations([mean])
    shape, scale = mean**2 / variance, variance / mean
    at = np.arange(_grid_size(gammainccinv(shape + 1, LOST_TAIL) * scale) + 1)
    # The shares are the second differences of E[max(length - k, 0)].
    excess = mean * gammaincc(shape + 1, at / scale) - at * gammaincc(shape, at / scale)
    weights = np.diff(np.append(mean + 1, excess), 2).clip(0)
    return tuple((weights / weights.sum()).tolist())


def _positive(name: str, value: float) -> float:
    if checks.amount(name, value) == 0:
        raise ValueError(f"{name} must be above 0")
    return float(value)


def _grid_size(longest: float) -> int:
    if not longest < checks.MAX_SERVICE_UNITS:
        raise ValueError(
            f"consultations run to {longest:,.0f} time units and the limit is "
            f"{checks.MAX_SERVICE_UNITS:,}; choose a larger unit, such as 60 for seconds"
        )
    return int(longest) + 2
