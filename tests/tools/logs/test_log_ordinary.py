"""Ordinary wordings and side columns. Each invented log has 12 missed of 60 appointments."""

import pandas as pd
import pytest
from log_exports import answers, run

from lrsched_tools.logs import estimate

MISSED = [row % 5 == 0 for row in range(60)]
DAYS = pd.date_range("2025-02-03 09:00", periods=6)
STARTS = [day + pd.Timedelta(minutes=15 * slot) for day in DAYS for slot in range(10)]


def log(came="Attended", missed="No show", **more):
    statuses = [missed if stayed_away else came for stayed_away in MISSED]
    return pd.DataFrame({"appointment": STARTS, "status": statuses} | more)


def counts(table):
    found = estimate(table)
    return found.appointments, found.no_shows


def assert_asks(table, folder):
    table.to_csv(folder / "log.csv", index=False)
    refusal, *suggested = answers([str(folder / "log.csv")])
    assert refusal is None and (60, 12) in suggested


@pytest.mark.parametrize(
    "missed", ["GP DNA", "Nurse did not attend", "Patient absent (therapist informed)"]
)
def test_a_clinicians_title_does_not_undo_a_patients_absence(missed):
    assert counts(log("GP attended", missed)) == (60, 12)


@pytest.mark.parametrize("status", ["Dr Ames absent", "Absent therapist", "Provider no show"])
def test_an_absent_clinician_cancels(status):
    assert counts(pd.concat([log(), log(status, status).head(5)])) == (60, 12)


def test_a_no_show_that_could_be_anyones_is_asked_about(tmp_path):
    assert_asks(log("GP attended", "GP no show"), tmp_path)


@pytest.mark.parametrize("name", ["cancellation_list", "series_cancelled", "via_cancellation"])
def test_a_flag_about_other_appointments_is_left_alone(name):
    assert counts(log(**{name: ["Yes", "No", "No"] * 20})) == (60, 12)


def test_a_reason_does_not_cancel_a_stated_no_show_unasked(tmp_path):
    reasons = ["forgot to cancel", "", "", "", "", "ill", "", "", "", ""] * 6
    assert_asks(log(no_show_reason=reasons), tmp_path)


def test_a_count_beside_single_appointments_is_asked_about(tmp_path):
    assert_asks(log(count=[1 if stayed_away else 4 for stayed_away in MISSED]), tmp_path)


def pivot(heading):
    statuses = ["Attended", "No show"] * 2
    return pd.DataFrame({"doctor": list("AABB"), "status": statuses, heading: [30, 5, 18, 7]})


@pytest.mark.parametrize("heading", ["Count of Status", "Count of appointment_id", "COUNT(*)"])
def test_a_pivot_tables_heading_is_a_count(heading):
    assert counts(pivot(heading)) == (60, 12)


@pytest.mark.parametrize("heading", ["Total", "Freq", "size"])
def test_another_number_beside_each_outcome_is_asked_about(heading, tmp_path):
    assert_asks(pivot(heading), tmp_path)


def test_two_codes_of_like_frequency_are_offered_both_ways(tmp_path):
    log(status=[0] * 28 + [1] * 32).to_csv(tmp_path / "log.csv", index=False)
    assert run([str(tmp_path / "log.csv")])[0] is None
    assert {(60, 28), (60, 32)} <= set(answers([str(tmp_path / "log.csv")]))


@pytest.mark.parametrize("form", ["%Y%m%d%H%M", "%d%b%Y:%H:%M:%S"])
def test_compact_timestamps_are_read(form):
    found = estimate(log(appointment=[start.strftime(form) for start in STARTS]))
    assert (found.period, found.hours.opens) == (("2025-02-03", "2025-02-08"), "09:00")


@pytest.mark.parametrize(
    "columns",
    [
        {"missed": ""},
        {"missed": "Booked"},
        {"missed": "Cancelled", "why": ["Forgot" if stayed_away else "" for stayed_away in MISSED]},
    ],
)
def test_a_long_log_with_no_no_show_is_asked_about_if_they_could_be_hidden(columns, tmp_path):
    week = log(**columns)
    assert counts(week) == (48, 0)
    pd.concat([week, week]).to_csv(tmp_path / "log.csv", index=False)
    refusal, *suggested = answers([str(tmp_path / "log.csv")])
    assert refusal is None and set(suggested) == {(120, 24), (96, 0)}


def test_a_long_log_with_no_no_show_and_nowhere_to_hide_one_is_read():
    assert counts(pd.concat([log(missed="Cancelled")] * 2)) == (96, 0)


def test_a_date_with_no_year_is_named_although_its_time_is_read():
    found = estimate(log(appointment=[start.strftime("%a %d/%m %H:%M") for start in STARTS]))
    assert found.period is None and found.hours and "--date-column" in found.notes[0]
