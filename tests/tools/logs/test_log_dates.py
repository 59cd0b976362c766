"""However a system names and writes its dates and times, they give the same day and hours."""

from datetime import timedelta

import pandas as pd
import pytest
from log_exports import BOOKED, STARTS, STATUS, by_fate, export, serial, written

from lrsched_tools.logs import estimate

DATED = [
    {
        "Date of Service": written("%m/%d/%Y"),
        "Appt Time": written("%I:%M %p"),
        "Date Created": written("%m/%d/%Y %H:%M", BOOKED),
    },
    {
        "DOS": written("%d-%b-%y %H:%M"),
        "DOB": ["02-Jan-61"] * 20,
        "Date Scheduled": written("%d-%b-%y", BOOKED),
    },
    {
        "APPTDATE": written("%Y%m%d"),
        "APPTTIME": written("%H%M"),
        "APPTMADEDATE": written("%Y%m%d", BOOKED),
    },
    {
        "scheduled_at": written("%Y-%m-%dT%H:%M:%S+02:00"),
        "created_at": written("%FT%T+02:00", BOOKED),
        "updated_at": written("%F 23:11"),
    },
    {
        "ScheduledStartDateTime": written("%F %R"),
        "BookingDate": written("%F %T", BOOKED),
        "ScheduledEnd": written("%F 12:00"),
    },
    {
        "Booking date": written("%F"),
        "Booking time": written("%R"),
        "Created": written("%F %T", BOOKED),
    },
    {
        "Visit date": written("%F"),
        "Slot": written("%R-12:00"),
        "Booking date": written("%F", BOOKED),
        "Booking time": written("%R", BOOKED),
    },
    {
        "Clinic date": written("%d/%m/%Y"),
        "Clinic time": written("%H.%M"),
        "Booked on": written("%d/%m/%Y", BOOKED),
    },
    {"Start Time": written("%B %d, %Y %I:%M %p"), "Date Booked": written("%A, %d %B %Y", BOOKED)},
    {"Scheduled for": written("%a %d %b %Y at %I:%M%p"), "Scheduled on": written("%F", BOOKED)},
    {"start": written(serial), "booked": written(serial, BOOKED)},
    {
        "Aika": written(lambda t: f"{serial(t):.6f}".replace(".", ",")),
        "created": written("%F", BOOKED),
    },
    {
        "date": written(lambda t: serial(t) // 1),
        "time": written(lambda t: serial(t) % 1),
        "created": BOOKED,
    },
    {"start_ts": written(lambda t: int((serial(t) - 25569) * 86400 + 0.5)), "created": BOOKED},
    {"appt_dttm": written("%Y%m%d%H%M%S"), "booked_dttm": written("%Y%m%d%H%M%S", BOOKED)},
    {
        "start_utc": written(lambda t: t - timedelta(hours=2)),
        "start_local": STARTS,
        "created": BOOKED,
    },
    {
        "appointment_time": STARTS,
        "start_time": written(lambda t: t + timedelta(seconds=433)),
        "created": BOOKED,
    },
    {
        "Data da consulta": written("%d de maio de %Y"),
        "Horário": written("%Hh%M"),
        "Data do agendamento": written("%d/%m/%Y", BOOKED),
    },
    {
        "Fecha cita": written("%d/%m/%Y"),
        "Hora": written("%R"),
        "Fecha de creación": written("%d/%m/%Y", BOOKED),
    },
    {"Date du RDV": written("lundi %d mai %Y à %Hh%M"), "Pris le": written("%d/%m/%Y", BOOKED)},
    {
        "Termindatum": written("%d. Mai %Y"),
        "Uhrzeit": written("%H.%M Uhr"),
        "Gebucht am": written("%d.%m.%Y", BOOKED),
    },
    {
        "就诊日期": written("%Y年%m月%d日"),
        "就诊时段": written("上午%H:%M"),
        "预约时间": written("%F %T", BOOKED),
    },
    {
        "预约日期": written("%Y/%m/%d"),
        "预约时间": written("%R"),
        "创建时间": written("%F %T", BOOKED),
    },
]


@pytest.mark.parametrize("columns", DATED, ids="+".join)
def test_dates_and_hours(columns):
    found = estimate(export(columns | {"Status": ("Seen", "DNA", "DNA")}).drop(columns="Date"))
    assert found.period == ("2024-05-13", "2024-05-17")
    assert str(found.hours) == "09:00 to 11:40, 40-minute slots"
    assert found.by_lead["appointments"].to_dict() == {"same day": 10, "8-14 days": 10}


@pytest.mark.parametrize(
    ("zone", "form"),
    [
        ("America/Sao_Paulo", "%F %T"),
        ("America/Los_Angeles", "%F %T"),
        ("Europe/Berlin", "%F %T"),
        ("Europe/London", "%FT%TZ"),
        ("Asia/Shanghai", "%F %T"),
        ("Asia/Kolkata", "%FT%T.000Z"),
        ("Australia/Sydney", "%F %T+00"),
        ("Pacific/Auckland", "%FT%TZ"),
    ],
)
def test_local_midnight_in_utc_is_no_time_of_day(zone, form):
    days = pd.bdate_range("2024-03-04", periods=30, tz=zone).tz_convert("UTC")
    found = estimate(pd.DataFrame({"date": days.strftime(form), "DNA": 0}), by="weekday")
    assert (found.by_hour, found.hours, found.period) == (None, None, ("2024-03-04", "2024-04-12"))
    assert list(found.by["weekday"]["appointments"]) == [6] * 5
    assert "midnight" in found.notes[0]


def test_utc_times_are_named_and_can_be_made_local():
    starts = pd.DatetimeIndex(STARTS, tz="Australia/Sydney").tz_convert("UTC")
    table = pd.DataFrame({"starts_at": starts.strftime("%FT%TZ"), "status": by_fate(*STATUS)})
    assert "--time-zone" in estimate(table).notes[0]
    found = estimate(table, time_zone="Australia/Sydney")
    assert (list(found.by_hour.index), found.period[0]) == ([9, 10, 11], "2024-05-13")
    with pytest.raises(ValueError, match="unknown --time-zone"):
        estimate(table, time_zone="Sydney")


@pytest.mark.parametrize(
    ("columns", "flag"),
    [
        ({"ScheduledDay": BOOKED}, "--date-column"),
        ({"Päivä": STARTS, "Varattu": written("%F", BOOKED)}, "--date-column"),
        ({"date": STARTS, "Varattu": BOOKED}, "--booked-column"),
        ({"date": ["w/c 13th"] * 20}, "--date-column"),
        ({"date": written("%F"), "time": ["morning"] * 20}, "--time-column"),
    ],
)
def test_dates_that_are_not_used_are_named(columns, flag):
    found = estimate(pd.DataFrame(columns | {"Status": by_fate(*STATUS)}))
    assert found.by_lead is None and flag in " ".join(found.notes)
