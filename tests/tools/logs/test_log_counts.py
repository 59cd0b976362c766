"""Tables that are already added up. Every figure is invented; each table has 9 missed of 100."""

import openpyxl
import pytest
from log_exports import answers

from lrsched_tools.logs import estimate

TABLES = [
    "Month,Attended,DNA,Cancelled\nJan,40,4,3\nFeb,51,5,1",
    "Month,Booked,No-shows\nJan,44,4\nFeb,56,5\nTotal,100,9",
    "Month,Total,Cancellations,No shows,No-show rate\nJan,47,3,4,9%\nFeb,57,1,5,9%",
    "Month,Scheduled,Seen\nJan,44,40\nFeb,56,51",
    "Doctor,No. attended,No. missed,% missed\nIto,40,4,9\nRao,51,5,9",
    "Site,completed_count,no_show_count,total_appointments\nA,40,4,50\nB,51,5,60",
    "Site,First attended,Follow-up attended,Total attended,First DNA,Follow-up DNA\n"
    "A,10,30,40,1,3\nB,11,40,51,-,5",
    "Site,Attended,Did not attend\nEngland,91,9\nA,40,4\nB,30,2\nC,21,3\n\nSource: invented",
    "Site,Day,Attended,DNA\nA,Mon,20,1\nA,Tue,20,3\nA,Total,40,4\nB,Mon,51,5\nTotal B,,51,5",
    "Name,Booked,DNA,Cancelled\nA,45,4,1\nB,30,2,n/a\nC,28,3,2",
    "Name,Status,Count\nA,Seen,91\nA,DNA,9",
    "Site,Attended,DNA\nA,40,*\nB,51,9",
    "Mês;Agendados;Faltas\njan;44;4\nfev;56;5",
    "Monat;Erschienen;Nicht erschienen;Abgesagt\nJan;40;4;1\nFeb;51;5;0",
    "科室,预约人数,爽约人数\n内科,44,4\n外科,56,5",
    "Attended,DNA\n91,9",
    "appointments,no_shows\n44,4\n56,5",
    ",First,,Follow-up,\nSite,Attended,DNA,Attended,DNA\nA,10,1,30,3\nB,11,0,40,5",
    "Site,Attended,,Did not attend,\n,Number,%,Number,%\nA,40,91,4,9\nB,51,91,5,9",
    "Site,Patients,Did not\nname,attended,attend\nA,40,4\nB,51,5",
    ",First attendances,,Later attendances,\nTrust,Seen,Did not attend,Seen,Did not attend\n"
    "England,21,1,70,8\nA,10,1,30,3\nB,11,0,40,5",
    "no_show,appointments\n0,91\n1,9",
    "Site,no_show,appointments\nA,0,40\nA,1,4\nB,0,51\nB,1,5",
    "APPT_STATUS,HCP_TYPE,COUNT_OF_APPOINTMENTS\nAttended,GP,91\nDNA,GP,9\nUnknown,GP,1",
    "Attended,Total appointments\n5,80\n6,11\n3,9\n2,7",
]


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def answer(log, **options):
    found = estimate(log, **options)
    return found.appointments, found.no_shows


@pytest.mark.parametrize("text", TABLES)
def test_counts(log, text):
    log.write_text(text, encoding="utf-8")
    assert answer(log) == (100, 9)


@pytest.mark.parametrize(
    "text",
    [
        "kk,tuli,ei\n1,40,4\n2,51,5",
        "kk,kaikki,DNA\n1,44,4\n2,56,5",
        "a,Seen,Virtual,DNA\nA,80,11,9",
        "Status,May\nAttended,91\nDNA,9",
        "a,Status,kpl\nA,Seen,91\nA,DNA,9",
        "a,Booked,DNA,Cancelled\nA,100,9,95",
        "day,n,no_show\n" + "".join(f"d{i},10,{int(i > 0)}\n" for i in range(10)),
        "Level,Attended,DNA\nNation,91,9\nRegion,61,6\nRegion,30,3\n"
        "Site,31,2\nSite,30,4\nSite,10,1\nSite,20,2",
        "time,booked,no_show\n" + "".join(f"{8 + i}:00,10,{int(i > 0)}\n" for i in range(10)),
        "Site,Status,appointments\nA,Seen,40\nA,Seen,51\nA,DNA,9",
    ],
)
def test_a_suggested_command_settles_doubtful_counts(log, text):
    log.write_text(text)
    assert (100, 9) in answers([str(log)])


def test_a_patients_history_is_not_a_table_of_counts(log):
    log.write_text("patient_id,total_appointments,visits attended,no_show\n1,9,7,0\n2,4,2,1")
    assert answer(log) == (2, 1)


@pytest.mark.parametrize("merged", ["Appointment Status", None])
def test_workbook_with_a_title_and_a_two_line_header(tmp_path, merged):
    book = openpyxl.Workbook()
    book.active.append(["Contents"])
    sheet = book.create_sheet("Table 2a")
    for row in [
        ["Appointments by status, May 2024"],
        ["Period:", "May 2024"],
        [],
        ["Code", "Name", "Total Count of Appointments", merged],
        [None, None, None, "Attended", "Did Not Attend", "Unknown¹"],
        [],
        ["ENG", "England", 103, 91, 9, 3],
        [],
        ["Q1", "North", 45, 40, 4, 1],
        ["Q2", "South", 34, 30, 2, 2],
        ["Q3", "West", 24, 21, 3, 0],
        [],
        ["Notes:"],
        ["1. The status was not recorded."],
    ]:
        sheet.append(row)
    book.save(path := tmp_path / "counts.xlsx")
    found = estimate(path)
    assert (found.appointments, found.no_shows, found.excluded) == (100, 9, {"unknown": 3})
