"""Unpunctual patients and doctors, against days played by hand and a published table."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import booked, clinics, quick
from scipy.stats import betabinom

from lrsched import Clinic, simulate, simulate_day


@pytest.mark.parametrize(
    ("cv", "times", "cost", "overtime", "mean_wait"),
    [
        (0.3, (0, 0, 45, 60, 90, 120, 150, 180), 51.64, 6.3, 21.0),
        (0.4, (0, 0, 30, 60, 90, 120, 150, 180), 58.20, 8.8, 23.1),
        (0.5, (0, 0, 15, 60, 90, 120, 150, 180), 65.69, 11.7, 25.5),
    ],
)
def test_figure_9_of_zacharias_and_yunes(cv, times, cost, overtime, mean_wait):
    # A beta-binomial on 0 to 90 with mean 30 has variance 20 (size + 90) / (size + 1).
    ratio = (30 * cv) ** 2 / 20
    size = (90 - ratio) / (ratio - 1)
    service = betabinom.pmf(range(91), 90, size / 3, 2 * size / 3)
    clinic = Clinic(16, 0.1, 30, 1.5, 30, service=service, slot_length=15)
    schedule = [times.count(15 * j) for j in range(16)]
    days = simulate(clinic, schedule, 100_000, lateness=[-1, 0, 1])
    costs = 15 * (days.idle_time + days.overtime + 0.1 * days.total_wait)
    assert costs.mean() == pytest.approx(cost, abs=4 * costs.sem())
    assert 240 - days.utility.mean() == pytest.approx(cost, abs=4 * days.utility.sem())
    # The printed times are rounded to 0.1 minute.
    assert 15 * days.overtime.mean() == pytest.approx(overtime, abs=0.05 + 60 * days.overtime.sem())
    assert 15 * days.total_wait.sum() / days.patients_seen.sum() == pytest.approx(
        mean_wait, abs=0.3
    )


@pytest.mark.parametrize("doctors", [1, 2])
def test_means_agree_with_every_possible_day(doctors):
    appointments, lateness, late_start = [0, 0, 1, 2], [-1.25, 0, 1.5], [0, 0.75]
    outcomes = []
    # With a no-show rate of 1/4, staying away is as likely as each of the three latenesses.
    for offsets in itertools.product([None, *lateness], repeat=4):
        came = [j + late for j, late in zip(appointments, offsets, strict=True) if late is not None]
        for starts in itertools.product(late_start, repeat=doctors):
            free, waited = list(starts), 0
            for arrival in sorted(max(time, 0) for time in came):
                free.sort()
                waited += max(free[0] - arrival, 0)
                free[0] = max(free[0], arrival) + 1
            outcomes.append((waited, sum(max(end - 3, 0) for end in free)))
    clinic = Clinic(3, 0.25, doctors=doctors)
    days = simulate(clinic, [2, 1, 1], 40_000, lateness=lateness, late_start=late_start)
    days = days[["total_wait", "overtime"]]
    assert (abs(days.mean() - np.mean(outcomes, axis=0)) < 4 * days.sem()).all()


@settings(quick, max_examples=25)
@given(booked(clinics()))
def test_lateness_changes_neither_who_comes_nor_for_how_long(case):
    punctual = simulate_day(*case, seed=3)
    late = simulate_day(*case, seed=3, lateness=[-1.5, 0.3, 2], late_start=[0.2, 1])

    def patients(day):
        return sorted((v.slot, v.walk_in, round(v.end - v.start, 9)) for v in day.itertuples())

    assert patients(late) == patients(punctual)
    assert late.arrival.is_monotonic_increasing and (late.start >= 0.2).all()
    assert all(v.arrival == v.slot - 1 for v in late.itertuples() if v.walk_in)


def test_early_patients_wait_from_opening_and_late_ones_make_overtime():
    clinic = Clinic(2, 0)
    early = simulate_day(clinic, [1, 1], lateness=-0.25)
    assert (early.arrival.tolist(), early.start.tolist()) == ([0, 0.75], [0, 1])
    late = simulate(clinic, [1, 1], 1, lateness=2.25).loc[1]
    assert (late.total_wait, late.overtime, late.idle_time) == (0, 2.25, 2)


def test_rounding_does_not_move_a_wait_across_a_step_in_its_cost():
    clinic = Clinic(8, 0, 0, lambda t: t >= 1, 0)
    days = simulate(clinic, [2, *[1] * 7], 1, lateness=0.1)
    assert days.wait_cost.tolist() == [8]


def test_a_day_to_which_nobody_comes():
    day = simulate(Clinic(2, 1), [1, 1], 1, lateness=[-1, 1], late_start=5).loc[1]
    assert (day.utility, day.overtime, day.idle_time) == (0, 0, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lateness": []}, "lateness is empty"),
        ({"lateness": "5"}, "lateness must be a number"),
        ({"lateness": {0: 0.5, 1: 0.5}}, "lateness must be a number"),
        ({"lateness": [0, float("nan")]}, "lateness must be from"),
        ({"lateness": 10**400}, "lateness must be from"),
        ({"late_start": -1}, "late_start must be from 0"),
        ({"lateness": 1, "days": 10**7}, "days is 10,000,000; with lateness .* 2,500,000"),
    ],
)
def test_bad_lateness(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate(Clinic(2, 0.3), [1, 1], **options)
