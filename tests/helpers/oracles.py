"""Slow, plain answers that share no code with the package, and random clinics to ask about."""

import csv
import itertools
import math
import random
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st

from lrsched import Clinic, evaluate, service_from_moments

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def reference(name):
    with open(Path(__file__).parents[1] / "data" / "reference" / f"{name}.csv", newline="") as file:
        return list(csv.DictReader(file))


TABLE3 = reference("table3")


def clinic_of(row):
    costs = (float(row.get(name, 1)) for name in ("benefit", "wait_cost", "overtime_cost"))
    return Clinic(int(row["slots"]), float(row["no_show"]), *costs)


def day_of(row):
    """A working day of reference/days.csv, whose rates and costs are by the hour."""
    minutes = int(row["slot_minutes"])
    slots, hours = int(row["hours"]) * 60 // minutes, minutes / 60
    rates = [float(rate) for rate in row["no_show_by_hour"].split()]
    length = row["consultation_minutes"]
    return Clinic(
        slots,
        no_show=[rates[j * minutes // 60 % len(rates)] for j in range(slots)],
        benefit=float(row["benefit"]),
        wait_cost=float(row["wait_cost_per_hour"]) * hours,
        overtime_cost=float(row["overtime_cost_per_hour"]) * hours,
        doctors=int(row["doctors"]),
        walk_ins=float(row["walk_ins_per_hour"]) * hours,
        service=service_from_moments(float(length), 0.5) if length else None,
        slot_length=minutes if length else None,
    )


def mornings(count, seed):
    """Random mornings of 16 slots with hourly no-show rates and cheap waiting, so long queues."""
    chance = random.Random(seed)
    for _ in range(count):
        rates = [round(chance.uniform(0.05, 0.45), 2) for _ in range(4)]
        yield Clinic(
            16,
            no_show=[rates[j // 4] for j in range(16)],
            wait_cost=round(chance.uniform(0.03, 0.1), 3),
            overtime_cost=round(chance.uniform(1, 5), 1),
            doctors=chance.randint(1, 3),
        )


def row_id(row):
    return f"{row['slots']}-{row['no_show']}"


def charge(cost, time):
    return cost(time) if callable(cost) else cost * time


def in_slot(value, j):
    return value[j] if isinstance(value, tuple) else value


def binomial(n, m, chance):
    return math.comb(n, m) * chance**m * (1 - chance) ** (n - m)


def enumerated(clinic, schedule, most_walk_ins=11):
    """Expected totals over every pattern of attendance, walk-ins and consultation lengths."""
    units = clinic.slot_length or 1
    lengths = [(k, p) for k, p in enumerate(clinic.service or (0, 1)) if p]
    people = []
    for j, booked in enumerate(schedule):
        no_show, mean = in_slot(clinic.no_show, j), in_slot(clinic.walk_ins, j)
        people += [[([j], 1 - no_show), ([], no_show)]] * booked
        if mean:
            counts = range(most_walk_ins + 1)
            people.append(
                [([j] * n, math.exp(-mean) * mean**n / math.factorial(n)) for n in counts]
            )
    totals = {}
    for pattern in itertools.product(*people):
        arrivals = [j for slots, _ in pattern for j in slots]
        for visits in itertools.product(lengths, repeat=len(arrivals)):
            chance = math.prod(p for _, p in pattern) * math.prod(p for _, p in visits)
            free, waits, busy = [0] * clinic.doctors, [], 0
            closing = clinic.slots * units
            for j, (length, _) in zip(arrivals, visits, strict=True):
                free.sort()
                start = max(free[0], j * units)
                waits.append((start - j * units) / units)
                free[0] = start + length
                busy += min(free[0], closing) - min(start, closing)
            overtime = sum(max(end - closing, 0) for end in free) / units
            day = {
                "benefit": clinic.benefit * len(arrivals),
                "wait_cost": sum(charge(clinic.wait_cost, wait) for wait in waits),
                "overtime_cost": charge(clinic.overtime_cost, overtime),
                "patients_seen": len(arrivals),
                "total_wait": sum(waits),
                "overtime": overtime,
                "overtime_probability": overtime > 0,
                "idle_time": clinic.slots * clinic.doctors - busy / units,
            }
            for name, value in day.items():
                totals[name] = totals.get(name, 0) + chance * value
    totals["utility"] = totals["benefit"] - totals["wait_cost"] - totals["overtime_cost"]
    return totals


def schedules(clinic, cap=None):
    caps = [in_slot(cap or clinic.max_per_slot, j) for j in range(clinic.slots)]
    return itertools.product(*(range(most + 1) for most in caps))


def brute_force(clinic, cap=None, patients=None):
    """The best utility over all schedules, by the evaluator that `enumerated` vouches for."""
    wanted = (s for s in schedules(clinic, cap) if patients in (None, sum(s)))
    return max(evaluate(clinic, schedule).utility for schedule in wanted)


def assert_proven(solution, clinic, optimum):
    assert solution.optimal and solution.status == "optimal"
    assert solution.utility == pytest.approx(optimum, abs=1e-6)
    assert optimum - 1e-6 <= solution.bound <= solution.utility + 1e-6
    assert solution.utility == pytest.approx(evaluate(clinic, solution.schedule).utility)


def linear(t):
    return 0.4 * t


def quadratic(t):
    return 0.3 * t * t


def grace(t):
    return 0.1 + max(t - 1, 0)


def step(t):
    return 3 if t >= 2 else 0


def concave(t):
    return math.sqrt(t)


def falling(t):
    return max(1.5 - 0.5 * t, 0)


def bumpy(t):
    return 2 * (int(t) % 2)


RATES = st.sampled_from([0, 0.1, 0.5, 1, 2.5])
CONVEX_COSTS = RATES | st.sampled_from([linear, quadratic, grace])
ANY_COSTS = CONVEX_COSTS | st.sampled_from([step, concave, falling, bumpy])
NO_SHOWS = st.sampled_from([0.3, 0.5, 0.15, 0.65, 0.8, 0, 1])


@st.composite
def clinics(draw, most_slots=4, most_booked=3, convex=False, walk_ins=True):
    """Small capped clinics with any mix of the model's features."""
    slots = draw(st.sampled_from(range(most_slots, 0, -1)))

    def each(values):
        return st.tuples(*[values] * slots)

    costs = CONVEX_COSTS if convex else ANY_COSTS
    means = st.sampled_from([0, 0.2, 0.5])
    staffing = [
        {},
        {"doctors": 2},
        {"service": (0, 0.5, 0, 0.5), "slot_length": 2},
        {"service": (0.25, 0, 0, 0, 0.75), "slot_length": 3},
    ]
    return Clinic(
        slots=slots,
        no_show=draw(NO_SHOWS if convex else NO_SHOWS | each(NO_SHOWS)),
        benefit=draw(st.sampled_from([1, 2, 0.5, 0])),
        wait_cost=draw(costs),
        overtime_cost=draw(costs),
        max_per_slot=draw(st.just(most_booked) | each(st.integers(0, most_booked))),
        walk_ins=draw(means | each(means)) if walk_ins else 0,
        **draw(st.sampled_from(staffing)),
    )


@st.composite
def booked(draw, clinic_strategy):
    """A clinic and a schedule within its caps."""
    clinic = draw(clinic_strategy)
    caps = (in_slot(clinic.max_per_slot, j) for j in range(clinic.slots))
    return clinic, draw(st.tuples(*(st.sampled_from(range(cap, -1, -1)) for cap in caps)))
