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


@pytest.mark.parametrize("unmarked", ["", "Booked"])
def test_a_long_log_with_no_no_show_is_asked_about_its_unmarked_rows(unmarked, tmp_path):
    assert counts(log(missed=unmarked).head(20)) == (16, 0)
    assert_asks(log(missed=unmarked), tmp_path)


def test_a_good_week_is_read():
    reasons = ["Work" if cancelled else "" for cancelled in MISSED]
    assert counts(pd.concat([log(missed="Cancelled", why=reasons)] * 2)) == (96, 0)


def test_a_clinician_who_did_not_attend_is_no_patient():
    table = pd.concat([log(), log(missed="Doctor did not attend")[::5]])
    assert counts(table) == (60, 12)
    assert "--missed 'Doctor did not attend'" in estimate(table).notes[0]
    assert estimate(table, missed="Doctor did not attend").no_shows == 24
    assert counts(pd.concat([log(), log(missed="Nurse DNA")])) == (120, 24)


def test_the_status_of_a_follow_up_is_asked_about():
    later = ["", "Cancelled", "Cancelled", "Scheduled", "Scheduled"] * 12
    table = log(no_show=MISSED, follow_up_status=later)
    with pytest.raises(ValueError, match="--ignore follow_up_status` for 20.0% of 300"):
        estimate(pd.concat([table.drop(columns="status")] * 5))


@pytest.mark.parametrize("patients", [7, 47, 54, 60])
def test_counts_by_patient_are_weighted(patients):
    table = log(patient_id=[row % patients for row in range(60)])
    counted = table.groupby(["patient_id", "status"]).size().reset_index(name="count")
    assert counts(counted) == (60, 12)


def test_single_no_shows_beside_a_total_are_asked_about(tmp_path):
    hours = [f"{hour}:00" for hour in range(7, 22)]
    assert_asks(pd.DataFrame({"time": hours, "no_shows": [1] * 12 + [0] * 3, "total": 4}), tmp_path)


def test_a_pivot_table_of_yes_and_no_is_offered_as_counts(tmp_path):
    table = pd.DataFrame({"doctor": list("ABC"), "No": [5, 5, 2], "Yes": [20, 20, 8]})
    assert_asks(table, tmp_path)


def test_a_date_with_no_year_is_named_although_its_time_is_read():
    found = estimate(log(appointment=[start.strftime("%a %d/%m %H:%M") for start in STARTS]))
    assert found.period is None and found.hours and "--date-column" in found.notes[0]


def test_a_log_in_which_all_were_booked_after_their_date_says_so():
    found = estimate(log(booked_on="2025-03-31"))
    assert found.by_booking is None and "60 with a date missing, or booked after" in found.notes[0]
