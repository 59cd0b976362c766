"""How far a solver has to look: caps on bookings (UBˢ) and on the queue (UBʳ).

If costs never fall, one more patient never helps anyone else. So a booking is pointless once
that patient's own expected wait, plus the overtime they are sure to add, costs the benefit π.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from lrsched.model import checks
from lrsched.model.clinic import per_slot
from lrsched.model.dynamics import POISSON_TAIL, Array, Model, without_tail

#: If ``max_per_slot`` keeps the queue below this, a cost function is inspected at every length.
INSPECTED_STATES = 100_000
#: Otherwise it is inspected this far, or as far as the derived caps let the queue reach if that
#: is further, and trusted to keep its shape from there on.
INSPECTED_SLOTS = 200
#: A function that fails after passing this has overflowed, and is trusted to go on rising.
OVERFLOWING = 1e30
#: Queues up to this length are always kept as states of their own.
UNFOLDED_STATES = 400
#: The most numbers that one table of a solver may hold: 160 MB, which a browser tab can spare.
MAX_CELLS = 2e7
MAX_STATES_TIMES_BOOKINGS = 2e9


@dataclass(frozen=True)
class Limits:
    #: The most worth booking in each slot.
    caps: tuple[int, ...]
    #: The number of queue states at opening and after each slot.
    sizes: tuple[int, ...]
    #: Whether the book's proof of discrete convexity covers this clinic.
    convex: bool


def find_limits(model: Model, patients: int | None = None, dual_only: bool = False) -> Limits:
    """Limits that keep an optimal schedule, of ``patients`` bookings if that is given.

    With ``dual_only`` there are just the states that D* needs.
    """
    allowed = [np.inf if cap is None else cap for cap in per_slot(model.clinic, "max_per_slot")]
    if patients is not None:
        if patients > sum(allowed):
            raise ValueError(f"patients is {patients}, but max_per_slot allows {sum(allowed)}")
        caps = _checked([min(cap, patients) for cap in allowed], "patients is too large")
        fold: float = patients * model.longest + _walk_in_reach(model)
    else:
        caps, fold = _worthwhile(model, allowed)
        if not dual_only:
            fold = max(fold, _inspectable(model, 2 * UNFOLDED_STATES, needed=0) // 2)
    sizes = [int(min(reach, fold)) + 1 for reach in _reach(model, caps)]
    checks.size("the problem", model.slots * max(sizes), MAX_CELLS)
    loaded_states = max(sizes) + max(caps) * model.longest
    checks.size("the problem", sum(caps) * loaded_states, MAX_STATES_TIMES_BOOKINGS)
    extent = _inspectable(model, _extent(model, caps, patients))
    return Limits(caps, tuple(sizes), _convexity_is_proven(model, caps, extent))


def _worthwhile(model: Model, allowed: list[float]) -> tuple[tuple[int, ...], float]:
    """The caps, and the queue length at which longer queues may be folded into one state."""
    reachable = _reach(model, allowed, peak=True)[-1] + 1 if max(allowed) < np.inf else np.inf
    usual = INSPECTED_SLOTS * model.capacity + model.longest
    extent = _inspectable(model, int(reachable) if reachable <= INSPECTED_STATES else usual)
    if model.linear:
        extent = max(extent, _linear_extent(model))
    while _never_fall(model, extent):
        caps = _caps(model, allowed, extent)
        reached = _inspectable(model, _extent(model, caps))
        if model.linear or reached <= extent:
            return caps, _fold(model, caps, extent)
        extent = reached
    cause = "wait_cost or overtime_cost falls somewhere, so no cap on bookings can be derived"
    return _checked(allowed, cause), np.inf


def _inspectable(model: Model, extent: int, needed: int = INSPECTED_SLOTS) -> int:
    """The extent, or less if a cost function gives out first.

    That is only an error within the ``needed`` slots, and then not if the function overflowed.
    """
    for table in (model.wait_cost, model.overtime_cost):
        known = table.computable(extent + model.longest)
        if known < extent + model.longest:
            overflowed = known > 0 and table(known)[-1] > OVERFLOWING
            if not overflowed:
                table(min(extent, needed * model.capacity))
            extent = max(known - model.longest, 1)
    return extent


def _fold(model: Model, caps: tuple[int, ...], extent: int) -> float:
    """A queue length that a clinic which sees its queue never passes.

    Folding there keeps every bound valid, and leaves D* as it is. Overtime cannot set this length:
    it is not charged for work that is folded away, so booking behind the fold would look free.
    """
    too_long = model.wait_cost(extent) >= model.clinic.benefit
    if not too_long.any():
        return np.inf
    return int(too_long.argmax()) + max(caps) * model.longest + _walk_in_reach(model)


def _linear_extent(model: Model) -> int:
    """Enough states for linear costs to pass the benefit, if they ever do."""
    rate = model.wait_cost.at(np.ones(1))[0]
    slots = model.clinic.benefit / rate if rate else model.slots
    return (int(min(2 * slots, checks.MAX_SLOTS)) + 2) * model.capacity + model.longest


def _caps(model: Model, allowed: list[float], extent: int) -> tuple[int, ...]:
    benefit = model.clinic.benefit
    wait, overtime = model.wait_cost(extent), model.overtime_cost(extent + model.longest)
    # With convex φ, the overtime that a patient adds is least when the queue is shortest.
    with_one_more = np.correlate(overtime, model.service, "valid")
    added = with_one_more - overtime[:extent] if _convex(overtime) else np.zeros(extent)
    caps: list[float] = []
    in_front: dict[float, list[Array]] = {}
    for j, (attends, _) in enumerate(model.kinds):
        # least[x] is the least that a patient costs who has x units of this slot's work in front.
        least = wait.copy()
        beyond_closing = least[(model.slots - j) * model.capacity :]
        beyond_closing += added[: len(beyond_closing)]
        # Those in front may stay away, so a cost that only reaches π may never do so on average.
        outweighs = least[-1] >= benefit if attends == 1 else least[-1] > benefit * (1 + 1e-9)
        if attends == 0:
            caps.append(0)
        elif least[0] >= benefit:
            caps.append(min(allowed[j], 1))
        elif outweighs and model.longest:
            queues = in_front.setdefault(attends, [np.ones(1)])
            caps.append(_slot_cap(model, j, least, queues, allowed[j]))
        else:
            caps.append(allowed[j])
    if np.inf in caps and not (model.wait_cost.linear and wait[-1] > 0):
        cause = (
            "no finite optimum can be established: however long the queue, wait_cost and "
            "overtime_cost are not sure to outweigh the benefit of one more patient"
        )
    else:
        cause = f"the problem is too large: over {checks.MAX_PER_SLOT:,} bookings in a slot may pay"
    return _checked(caps, cause)


def _slot_cap(model: Model, j: int, least: Array, in_front: list[Array], allowed: float) -> float:
    """The first number of bookings behind which one more patient does not pay.

    ``in_front[a]`` is the distribution of the work that a bookings bring; it grows as needed.
    """
    for booked in range(1, int(min(allowed, checks.MAX_PER_SLOT)) + 1):
        if booked == len(in_front):
            checks.size("the problem", booked**2 * model.longest, MAX_CELLS)
            in_front.append(model.patient(j).advance(in_front[-1]))
        work = in_front[booked]
        expected_cost = work @ least.take(np.arange(len(work)), mode="clip")
        if expected_cost >= model.clinic.benefit * (1 - 1e-13):
            return booked
    return allowed if allowed < np.inf else checks.MAX_PER_SLOT + 1


def _checked(caps: list[float], cause: str) -> tuple[int, ...]:
    if max(caps) > checks.MAX_PER_SLOT:
        raise ValueError(f"{cause}; set max_per_slot, to {checks.MAX_PER_SLOT:,} or less")
    return tuple(map(int, caps))


def _reach(model: Model, caps: tuple[int, ...] | list[float], peak: bool = False) -> list[float]:
    """The longest possible queue at opening and after each slot; or the longest so far, at the
    moment when everyone has arrived."""
    reach = [0.0]
    for j, cap in enumerate(caps):
        most_from_walk_ins = len(model.slot(j, 0).work) - 1
        most_work = cap * model.longest + most_from_walk_ins
        reach.append(max(reach[-1] + most_work - model.capacity, 0))
    return [x + model.capacity for x in accumulate(reach, max)] if peak else reach


def _walk_in_reach(model: Model) -> int:
    if not any(walk_ins for _, walk_ins in model.kinds):
        return 0
    days = model.day([0] * model.slots)
    rare = POISSON_TAIL if model.linear else model.negligible
    return max(len(without_tail(after, rare)) for _, _, after in days) + model.capacity


def _extent(model: Model, caps: tuple[int, ...], patients: int | None = None) -> int:
    """The number of states at which a cost can be charged."""
    extent = _reach(model, caps, peak=True)[-1]
    if patients is not None:
        extent = min(extent, patients * model.longest + _reach(model, [0] * model.slots, True)[-1])
    return int(extent) + 1


def _never_fall(model: Model, extent: int) -> bool:
    tables = (model.wait_cost, model.overtime_cost)
    return all(table.linear or bool((np.diff(table(extent)) >= 0).all()) for table in tables)


def _convex(costs: Array) -> bool:
    return bool((np.diff(costs, 2) >= -1e-14 * costs[2:]).all())


def _convexity_is_proven(model: Model, caps: tuple[int, ...], extent: int) -> bool:
    open_rates = {attends for (attends, _), cap in zip(model.kinds, caps, strict=True) if cap}
    convex_overtime = model.overtime_cost.linear or _convex(model.overtime_cost(extent))
    if len(open_rates) > 1 or not (convex_overtime and _never_fall(model, extent)):
        return False
    if model.wait_cost.linear:
        return True
    if model.clinic.service is None:
        by_slots_waited = model.wait_cost(extent)[:: model.capacity]
        return _convex(by_slots_waited)
    has_walk_ins = any(walk_ins for _, walk_ins in model.kinds)
    return not has_walk_ins and _convex(model.wait_cost(extent))
