"""However a log is saved, it gives the same answer or a clear refusal. Every row is invented."""

import gzip
import sys
import zipfile
from datetime import date, time

import openpyxl
import pytest

from lrsched_tools.logs import estimate, files

CLEAN = """\
clinic,booked_on,date,time,status
Zoë,2024-03-01,2024-03-14,08:30,Attended
Zoë,2024-03-14,2024-03-14,08:45,Attended
Zoë,2024-03-02,2024-03-15,13:00,DNA
Zoë,2024-03-04,2024-03-15,13:30,Cancelled
Zoë,2024-03-04,2024-03-15,13:45,Attended
"""
DAY_FIRST = CLEAN
for day in ("01", "02", "04", "14", "15"):
    DAY_FIRST = DAY_FIRST.replace(f"2024-03-{day}", f"{day}/03/2024")

SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "semicolons": ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
    "capitals": CLEAN.upper().encode(),
    "stray spaces": CLEAN.replace(",", " , ").encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n  \n").encode(),
    "title": ("Appointments, March\nStatus,All\n\n" + CLEAN).encode(),
    "trailing separator": CLEAN.replace("\n", ",\n").encode(),
    "total": (CLEAN + "Total,,,,5\n").encode(),
    "day first": DAY_FIRST.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def assert_clean_answer(found):
    assert (found.appointments, found.no_shows, found.excluded) == (4, 1, {"cancelled": 1})
    assert found.by_hour["appointments"].to_dict() == {8: 2, 13: 2}
    assert found.by_booking["appointments"].to_dict() == {"same day": 1, "advance": 3}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_agree(log, form):
    log.write_bytes(SAVED[form])
    assert_clean_answer(estimate(log))


def test_zip_ignores_a_mac_resource_fork_but_not_a_second_log(log):
    with zipfile.ZipFile(log, "w") as archive:
        archive.writestr("march.csv", CLEAN)
        archive.writestr("__MACOSX/._march.csv", b"\0")
    assert_clean_answer(estimate(log))
    with zipfile.ZipFile(log, "a") as archive:
        archive.writestr("april.csv", CLEAN)
    with pytest.raises(ValueError, match="holds 2 files"):
        estimate(log)


def test_workbook_with_a_cover_sheet_a_title_and_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("March")
    header, *rows = (line.split(",") for line in CLEAN.splitlines())
    for row in (["Appointments"], [], header):
        sheet.append(row)
    for clinic, booked, day, clock, status in rows:
        days = map(date.fromisoformat, (booked, day))
        sheet.append([clinic, *days, time.fromisoformat(clock), status])
    book.save(path := tmp_path / "log.xlsx")
    assert_clean_answer(estimate(path))

    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(ValueError, match="March Copy.*--sheet"):
        estimate(path)
    assert_clean_answer(estimate(path, sheet="March"))

    sheet["XFD1000000"] = "stray"
    book.save(path)
    with pytest.raises(ValueError, match="too large"):
        estimate(path)


@pytest.mark.parametrize(
    ("encoding", "text", "missed"),
    [
        ("gbk", "科室,状态\n内科,已就诊\n内科,爽约\n外科,已就诊\n", "爽约"),
        ("cp1252", "setor;compareceu\nA;sim\nA;não\nB;sim\n", "não"),
    ],
)
def test_code_pages_are_recognised_and_named(log, encoding, text, missed):
    log.write_bytes(text.encode(encoding))
    found = estimate(log)
    assert (found.appointments, found.no_shows, found.missed_values) == (3, 1, (missed,))
    assert "--encoding" in found.notes[0]
    assert estimate(log, encoding=encoding).notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "no_show\nyes\nno\nno\n",
        "March\n\nNo-show\n1\n0\n0\n",
        "who,texted,diabetic,DNA\na,N,N,N\nb,N,N,Y\nc,N,N,N\n",
        "kind,what\nAppointment,Attended\nAppointment,No show\nAppointment,Attended\n",
    ],
)
def test_values_that_look_like_names_are_not_the_header(log, text):
    log.write_text(text)
    assert estimate(log).no_show == 1 / 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"date,status\n", "no rows"),
        (bytes(range(256)) * 40, "binary"),
        (bytes(9000), "binary"),
        (b"%PDF-1.7\n1 0 obj", "binary"),
        (SAVED["gzip"][:-20], "damaged"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b'name,status\nA,DNA\n"B,Attended\nC,Attended\n', "quotation mark"),
        (b"name,status\nA,DNA\nB, C,Attended\nD,Attended\n", "row 3 has more cells"),
        (b"name,status\n" + b"A,DNA\n" * 99 + b"B, C,Attended\n", "row 101 has more cells"),
        (b"2024-03-01,Attended\n2024-03-02,DNA\n", "no header"),
        (b"Ann,Attended\nBob,DNA\n", "no header"),
        (b"no_show,no_show\n0,1\n", "ambiguous"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(log, content, cause):
    log.write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        estimate(log)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit_holds_after_unpacking_too(log, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    log.write_bytes(pack(CLEAN.encode() * 20))
    with pytest.raises(ValueError, match="too large"):
        estimate(log)


def test_only_a_workbook_needs_calamine(log, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    log.write_text(CLEAN, encoding="utf-8")
    assert_clean_answer(estimate(log))
    openpyxl.Workbook().save(log)
    with pytest.raises(ValueError, match="python-calamine.*save the sheet as CSV"):
        estimate(log)
