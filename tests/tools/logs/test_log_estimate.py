"""What `estimate` makes of a table. Every row is invented."""

import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest

from lrsched_tools.cli import main
from lrsched_tools.logs import estimate, generate_log, words


def log(**columns):
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("name", "came", "missed"),
    [
        ("No-show", "No", "Yes"),
        ("is_no_show", False, True),
        ("DNA", 0, 1),
        ("show_up", 1, 0),
        ("ShowedUp", 1.0, 0.0),
        ("Attended?", "Y", "N"),
        ("Appt Status", "fulfilled", "noshow"),
        ("outcome", "Completed", "Did Not Attend"),
        ("what happened", "Arrived", "No show"),
    ],
)
def test_polarity(name, came, missed):
    found = estimate(pd.DataFrame({name: [came, missed, came, came], "sms": [1, 0, 0, 1]}))
    assert (found.column, found.appointments, found.no_shows) == (name, 4, 1)


def test_exclusions_are_counted_by_reason():
    statuses = ["Attended"] * 4 + ["DNA", "Cancelled by patient", "Booked", "Unknown", "LWT", None]
    found = estimate(log(id=range(10), status=statuses))
    assert (found.appointments, found.no_shows) == (5, 1)
    assert found.excluded == {"blank": 1, "cancelled": 1, "future": 1, "unknown": 2}
    assert "'LWT' (1)" in found.notes[0]


def test_a_default_no_is_not_attendance_when_cancelled_or_not_yet_due():
    table = log(
        date=["2024-03-01"] * 3 + ["2024-05-01"], no_show=[1, 0, 0, 0], cancelled=[0, 0, 1, 0]
    )
    found = estimate(table, as_of="2024-04-01")
    assert (found.no_show, found.excluded) == (0.5, {"cancelled": 1, "future": 1})


@pytest.mark.parametrize(
    ("columns", "message", "options"),
    [
        ({"status": [1, 1, 0]}, r"'1' \(2\), '0' \(1\).*--missed", {"missed": 0}),
        ({"status": ["P", "P", "F"]}, "--missed", {"missed": "f"}),
        ({"status": ["Attended", "Attended", "X"]}, "--missed", {"missed": ["X"]}),
        ({"no_show": [2, 2, 1]}, "--attended", {"attended": 2}),
        ({"id": [1, 2, 3], "dna": ["", "", "Y"]}, "--attended blank", {"attended": "blank"}),
        ({"no_show": [0, 0, 1], "show": [0, 0, 1]}, "'show'.*--column", {"column": "No Show"}),
        ({"x": [0, 0, 1]}, "no attendance column", {"column": "x", "missed": 1}),
    ],
)
def test_ambiguity_is_refused_and_the_named_flag_settles_it(columns, message, options):
    with pytest.raises(ValueError, match=message):
        estimate(log(**columns))
    assert estimate(log(**columns), **options).no_show == 1 / 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missed": "DAN"}, "no value 'dan'"),
        ({"missed": "DNA", "attended": "dna"}, "two meanings"),
        ({"column": "stats"}, "no column is named 'stats'.*'status'"),
        ({"by": "hour"}, "--time-column"),
        ({"by": "weekday"}, "--date-column"),
        ({"advance_only": True}, "--booked-column"),
        ({"time_column": "status"}, "times like"),
        ({"count_column": "status"}, "whole numbers"),
        ({"as_of": "March"}, "--as-of"),
        ({"exclude": ["DNA", "Attended"]}, "no appointment"),
    ],
)
def test_mistaken_options(options, message):
    with pytest.raises(ValueError, match=message):
        estimate(log(status=["Attended", "DNA"]), **options)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 40), st.integers(0, 40), st.integers(0, 5))
def test_weighted_rows_equal_repeated_rows_and_scipys_interval(came, missed, cancelled):
    missed += not came
    table = log(status=["Attended", "DNA", "Cancelled"], visits=[came, missed, cancelled])
    expected = binomtest(missed, came + missed).proportion_ci(method="wilson")
    repeated = table.loc[table.index.repeat(table["visits"])]
    for found in (estimate(table, count_column="visits"), estimate(repeated)):
        assert (found.appointments, found.no_shows) == (came + missed, missed)
        assert found.excluded == ({"cancelled": cancelled} if cancelled else {})
        assert found.interval == pytest.approx(tuple(expected))
        assert found.interval[0] <= found.no_show <= found.interval[1]


def test_a_column_named_count_is_used_and_announced():
    table = log(status=["Attended", "DNA"], count=["1,200", "300"])
    assert estimate(table).no_show == 0.2
    assert "weighted by 'count'" in estimate(table).notes[0]
    assert estimate(table, count_column="none").no_show == 0.5


@pytest.mark.parametrize(
    "cell",
    ["13:20", "1:20 PM", "1pm", "13h20", "13.20", 1320, "2024-03-01T13:20:00+01:00", 45352.556],
)
def test_times_of_day(cell):
    assert list(estimate(log(appointment_time=[cell], no_show=[0])).by_hour.index) == [13]


@pytest.mark.parametrize(
    "cell", ["2024/3/14", "14.03.24", "3/14/2024 9:00 AM", "14-Mar-24", "2024年3月14日", 45365]
)
def test_dates(cell):
    found = estimate(log(booked_on=["2024-03-14"], date=[cell], no_show=[0]), by="weekday")
    assert list(found.by_booking.index) == ["same day"]
    assert list(found.by["weekday"].index) == ["Thursday"]


def test_the_time_of_booking_is_not_the_time_of_the_appointment():
    table = log(
        ScheduledDay=["2016-04-29T18:38:08Z", "2016-04-20T08:00:00Z", "2016-04-30T09:00:00Z"],
        AppointmentDay=["2016-04-29T00:00:00Z"] * 3,
        no_show=["No", "Yes", "No"],
    )
    found = estimate(table)
    assert (found.appointments, found.by_hour) == (3, None)
    assert found.by_booking["no_show"].to_dict() == {"same day": 0, "advance": 1}
    assert "1 with a date missing, or booked after" in found.notes[0]
    assert estimate(table, advance_only=True).excluded == {"not booked in advance": 2}


def test_an_ambiguous_date_is_named_and_not_guessed():
    table = log(booked=["01/02/2024"], date=["02/01/2024"], no_show=[0])
    found = estimate(table)
    assert found.by_booking is None
    assert "ambiguous" in found.notes[0] and "02/01/2024" in found.notes[0]
    assert list(estimate(table, day_first=False).by_booking.index) == ["advance"]
    assert estimate(table, day_first=True).by_booking is None  # booked after its date


def test_thin_hours_are_pooled_more_than_busy_ones():
    table = log(time=["08:00", "09:00", "09:00"], no_show=[1, 1, 0], n=[2, 98, 900])
    eight, nine, ten = estimate(table).per_slot(3, "08:00", 60)
    assert (eight, nine, ten) == pytest.approx((7 / 52, 103 / 1048, 0.1))


def test_the_generated_log_gives_back_the_rates_that_made_it():
    found = estimate(generate_log(40_000), advance_only=True)
    assert list(found.by_hour["no_show"]) == pytest.approx([0.38, 0.34, 0.3, 0.26, 0.22], abs=0.02)


def test_groups_ignore_letter_case_and_hide_the_smallest():
    table = log(doctor_name=["Ito", "ITO ", "ito", "Rao"], no_show=[1, 0, 0, 0])
    groups = estimate(table, by="Doctor name").by["doctor_name"]
    assert groups["appointments"].to_dict() == {"Ito": 3, "(small groups)": 1}


PEOPLE = [f"Secret Person {i}" for i in range(60)]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (log(patient=PEOPLE[:2] * 5, no_show=0), {"by": "patient"}),
        (log(who=PEOPLE * 4, no_show=0), {"by": "who"}),
        (log(name=["Secret", "Secrets"] * 5, no_show=0), {"column": "name"}),
        (log(status=PEOPLE), {}),
        (log(who=PEOPLE[:3], no_show=0), {"count_column": "who"}),
        (log(who=PEOPLE[:3], no_show=0), {"date_column": "who"}),
        (pd.DataFrame({"Secret Person": ["Ann"], "Eye clinic": ["Gout"]}), {}),
        (log(status=["Secret cancelled", "P", "F"]), {}),
    ],
)
def test_refusals_show_no_patient(table, options):
    with pytest.raises(ValueError) as refusal:
        estimate(table, **options)
    assert "Secret" not in str(refusal.value)


def test_results_show_no_patient():
    table = log(who=PEOPLE[:6], status=["Attended"] * 4 + ["DNA", "Secret Person rang"])
    found = estimate(table, by="who")
    assert found.excluded == {"unknown": 1}
    assert "Secret" not in repr(found) + json.dumps(found.to_dict())


def test_a_status_found_in_free_text_is_counted_but_not_shown():
    table = log(
        status=["Seen", "Secret Person arrived", "Cancelled", "Cancelled", "Seen"],
        cancel_reason=["", "", "Secret Person did not attend", "Secret illness", ""],
        notes=["Secret Person cancelled", "", "", "", ""],
    )
    found = estimate(table)
    assert (found.appointments, found.no_shows) == (4, 1)
    assert "Secret" not in repr(found) + json.dumps(found.to_dict())


def test_an_unknown_language_has_its_likely_column_and_values_named():
    table = log(Päivä=["2024-03-14"] * 60, Potilas=PEOPLE, Tila=["Saapui", "Saapui", "Poissa"] * 20)
    with pytest.raises(ValueError, match=r"'Tila' holds 'Saapui' \(40\), 'Poissa'") as refusal:
        estimate(table.astype("category"))
    assert "Secret" not in str(refusal.value)


def test_a_third_code_beside_yes_and_no_is_unknown():
    assert estimate(log(no_show=[0, 0, 1, 9])).excluded == {"unknown": 1}


def test_unread_rows_that_could_move_the_rate_are_bounded():
    found = estimate(log(room=1, status=["Seen"] * 6 + ["DNA"] * 2 + ["", "Booked"]))
    assert "from 20.0% to 40.0%" in found.notes[0]
    assert estimate(log(room=1, status=["Seen"] * 80 + ["DNA"] * 19 + [""])).notes == ()


def test_no_phrase_of_the_vocabulary_has_two_meanings():
    meanings = {}
    for meaning, phrases in words.VOCABULARY["statuses"].items():
        for phrase in words.keys(phrases.replace("=", "")):
            assert meanings.setdefault(phrase, meaning) == meaning, phrase


def test_command(tmp_path, capsys):
    path = tmp_path / "log.csv"
    log(time=["08:40", "09:10"] * 50, code=["F", "P"] * 50).to_csv(path, index=False)
    assert main(["estimate", str(path)]) == 2
    assert capsys.readouterr().err.count("\n") == 1

    command = ["estimate", str(path), "--column", "code", "--missed", "F"]
    assert main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["appointments"], found["no_shows"], found["no_show"]) == (100, 50, 0.5)
    assert found["by_hour"]["8"]["pooled"] == 0.75

    assert main([*command, "--slots", "2", "--start", "08:30", "--slot-minutes", "30"]) == 0
    text = capsys.readouterr().out
    assert "Read as missed    'F'" in text and text.endswith("--no-show 0.750,0.250\n")
    assert main([*command, "--slots", "2"]) == 2
