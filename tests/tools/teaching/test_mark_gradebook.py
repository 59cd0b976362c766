"""Written marks, and the way back to the platform. All the exports are made up."""

import csv
import io
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from marked_class import STORED, hand_in, hand_out, honest, mark, page, toy, with_function

from lrsched_tools.cli import main
from lrsched_tools.teaching import written
from lrsched_tools.teaching.gradebook import Gradebook
from lrsched_tools.teaching.marking import read_class
from lrsched_tools.teaching.roster import read_students
from lrsched_tools.teaching.tables import read_table

EXPORTS = STORED / "gradebooks"


def a_class(folder, students):
    """A class whose assignment is out of 20, and whose first student's code earned 5."""
    names, ids = zip(*students, strict=True)
    records = read_class(hand_out(toy(folder, by_hand=15), names, folder / "out", ids))
    records[0].attempts = [SimpleNamespace(total=5)]
    return records


def filled(folder, students, text, column=None):
    (folder / "export.csv").write_text(text, encoding="utf-8")
    data, notes = Gradebook(folder / "export.csv", a_class(folder, students), column, None).filled()
    return data.decode(), " ".join(notes)


@pytest.mark.parametrize(
    ("export", "before", "after"),
    [
        ("canvas.csv", "abyron,OR 301,,", "abyron,OR 301,17.5,"),
        ("moodle.csv", 'lw@example.org,"No submission",,', 'lw@example.org,"No submission",17.5,'),
        ("blackboard.xls", '""\n"Okafor"', '"17.5"\n"Okafor"'),
        ("brightspace.csv", "ab@example.org,,#", "ab@example.org,17.5,#"),
        ("classroom.csv", "ab@example.org,\n", "ab@example.org,17.5\n"),
    ],
)
@pytest.mark.parametrize("with_ids", [True, False])
def test_an_export_changes_in_nothing_but_the_marks(export, before, after, with_ids, tmp_path):
    students = [(name, id * with_ids) for name, id in read_students(EXPORTS / export)]
    records = a_class(tmp_path, students)
    records[0].written = 12.5
    encoding = "utf-16-le" if export.endswith("xls") else "utf-8"
    original = (EXPORTS / export).read_bytes()
    expected = original.replace(before.encode(encoding), after.encode(encoding))
    assert expected != original
    assert Gradebook(EXPORTS / export, records, None, None).filled() == (expected, [])


@pytest.mark.parametrize(
    ("student", "rows"),
    [
        (("Li Wei", ""), "Wei Li,1,\n"),
        (("Li Wei", ""), "Li Wei,1,\nLi Wei,2,\n"),
        (("Li Wei", "1"), "Li Wei,2,\n"),
        (("Li Wei", "1"), "Eve Other,1,\n"),
    ],
)
def test_a_doubtful_match_is_named_and_never_guessed(student, rows, tmp_path):
    text = f"Name,ID,Grade\n{rows}Ben,9,\n"
    result, notes = filled(tmp_path, [student, ("Ben", "9")], text)
    assert result == text
    assert "Li Wei fits no single row" in notes and "fits no single student" in notes


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("Name,Week 1 (1),Week 2 (2)\nAda,,\n", None, "--column"),
        ("Name,Week 1 (1)\nAda,\n", "Week 2", "--column"),
        ("Name,Week 1 (1)\nAda,12\n", None, "holds marks already"),
        ("Name,Week 1 (1)\nAda,\n", "Name", "says who a student is"),
        ("Name,Grade,Maximum Grade\nAda,,100.00\n", None, "out of 100.00, but"),
        ("Name,Grade\nEve,\n", None, "none of the students"),
    ],
)
def test_a_doubtful_export_is_refused(text, column, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        filled(tmp_path, [("Ada", "")], text, column)


def test_a_column_is_chosen_by_the_start_of_its_title(tmp_path):
    text = "Name;Week 10 (1);Week 1 (2)\nAda;7,5\n"
    result, notes = filled(tmp_path, [("Ada", "")], text, "week 1")
    assert result == text.replace("7,5", "7,5;5") and "automatic marks alone" in notes


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.text('a ,;"\né'), min_size=1, max_size=4), st.sampled_from(",;\t"))
def test_a_table_is_read_and_changed_as_the_csv_module_would(tmp_path_factory, texts, separator):
    rows = [["Name", "Note", "Grade"], *(["Ada", text, ""] for text in texts)]
    csv.writer(stream := io.StringIO(), delimiter=separator, quoting=csv.QUOTE_ALL).writerows(rows)
    (path := tmp_path_factory.mktemp("table") / "t.csv").write_bytes(stream.getvalue().encode())
    table = read_table(path)
    assert table.cells == rows
    rows[1][2] = "7,5"
    changed = io.StringIO(table.with_column(2, {1: "7,5"}).decode(), newline="")
    assert list(csv.reader(changed, delimiter=separator)) == rows


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("student;written\nada li;7,5\n", 7.5),
        ("Marks\n\nID,Mark\n7,3/15\n", 3),
        ("student,id,status,total,part_1,part_2,part_3\nAda Li,7,marked,5,2,3,0\n", 0),
        ("student,written\nAda Li,16\n", "from 0 to 15"),
        ("student,written\nAda Li,-1\n", "from 0 to 15"),
        ("student,written\nAda Li,good\n", "from 0 to 15"),
        ("student,written\nAda Li,7,5\n", "more cells"),
        ("student,written\nAda Li,1\nAda Li,2\n", "two rows"),
        ("student,written\nLi Ada,1\n", "none of the students"),
        ("student,id,written\nAda Li,8,1\n", "none of the students"),
        ("student,written,notebook\nBen,1,toy-007-ada-li\n", "none of the students"),
        ("student,written,notebook\nAda Li,1,advice-007-ada-li\n", "not handed out"),
        ("student,total\nAda Li,1\n", "needs the columns"),
    ],
)
def test_a_written_mark_is_read_or_refused(text, result, tmp_path):
    records = a_class(tmp_path, [("Ada Li", "007"), ("Ben", "8")])
    (path := tmp_path / "w.csv").write_text(text, encoding="utf-8")
    if isinstance(result, str):
        with pytest.raises(ValueError, match=result):
            written.read(path, records)
    else:
        written.read(path, records)
        assert [record.written for record in records] == [result, None]


def test_written_marks_reach_everything_and_survive_marking_again(tmp_path, capsys):
    names, ids = zip(*read_students(export := EXPORTS / "blackboard.xls"), strict=True)
    out, marks = hand_out(toy(tmp_path, 15), names, tmp_path / "out", ids), tmp_path / "marks"
    ada, ben = honest(out, "toy-001001-ada-byron.ipynb"), honest(out, "toy-001002-ben-okafor.ipynb")
    with_function(ben, "triple", lambda source: source.replace("3 *", "4 *"))
    # Only the gradebook knows the usernames.
    path = "Week 1_{}_attempt_2026-10-08-11-00-00_work"
    returned = hand_in(tmp_path / "in", **{path.format("ab123"): ada, path.format("bo456"): ben})
    options = ["--gradebook", str(export)]
    comment = '=Clear, <b>and</b> "short".\nWell done, Zoë.'
    with (tmp_path / "mine.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["student", "written", "comment"], ["Ada Byron", 12, comment]])
    first = mark(out, returned, marks, "--written", str(tmp_path / "mine.csv"), *options)
    assert list(first.status) == ["marked", "marked", "missing"]
    assert "Ben Okafor has no written mark" in capsys.readouterr().out
    assert "not marked yet" in page(marks / "feedback/toy-001002-ben-okafor.html").text

    # As a spreadsheet would save it: no zeros before an ID, and a column of the instructor's.
    text = (marks / "written.csv").read_text(encoding="utf-8-sig").replace("001002,,", "1002,6.5,")
    text = text.replace("notebook", "notebook,seen").replace("ben-okafor", "ben-okafor,twice")
    (marks / "written.csv").write_text(text, encoding="utf-8")
    again = mark(out, returned, marks, *options)
    assert list(again.total) == [5, 2, 0] and list(again.final.dropna()) == [17, 8.5]
    assert [row[-1] for row in read_table(marks / "gradebook.xls").rows[1:]] == ["17", "8.5", ""]
    assert ",twice\n" in (marks / "written.csv").read_text(encoding="utf-8")
    feedback = page(marks / "feedback/toy-001001-ada-byron.html")
    assert "17 of 20" in feedback.text and feedback.find_all("blockquote")[-1].text == comment
    assert "Say why." in page(marks / "written.html").text
    summary = page(marks / "summary.html")
    assert "from 8.5 to 17" in summary.text
    assert [td.text for td in summary.find_all("td")[:3]] == ["triple", "1 of 2", "Failed: one (1)"]


def test_feedback_is_zipped_under_the_platforms_names(tmp_path):
    out = hand_out(toy(tmp_path), ["Ada", "Ben"], tmp_path / "out")
    paths = ["Ada_77_assignsubmission_file_/", "ben_LATE_5_6_"]
    for path in paths:
        (tmp_path / "in" / f"{path}work.pdf").parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / f"{path}work.pdf").touch()
    mark(out, tmp_path / "in", tmp_path / "marks")
    archive = ZipFile(tmp_path / "marks/feedback.zip")
    assert archive.namelist() == [f"{path}feedback.html" for path in paths]
    assert b"<strong>Ben</strong>" in archive.read(archive.namelist()[1])


def test_the_users_export_is_never_replaced(tmp_path, capsys):
    out = hand_out(toy(tmp_path), ["Ada"], tmp_path / "out")
    (export := tmp_path / "gradebook.csv").write_text("Name,Grade\nAda,\n")
    places = [out, out / "students", "--out", tmp_path, "--gradebook", export]
    assert main(["mark", *map(str, places)]) == 2
    assert "would replace" in capsys.readouterr().err
