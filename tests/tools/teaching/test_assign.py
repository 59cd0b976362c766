"""`lrsched assign`, with real kernels."""

import shutil

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

from lrsched import Clinic
from lrsched_tools.cli import main
from lrsched_tools.teaching.assignments import assignment

ODD = "=../<b>李</b> *O'Neil*"


def assign(folder, *options, source="evaluator"):
    return main(["assign", str(source), *map(str, options), "--out", str(folder / "out")])


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    (folder / "roster.txt").write_text(f"Ada  Lovelace\n\n{ODD}\n", encoding="utf-8")
    assert assign(folder, "--students", folder / "roster.txt") == 0
    return folder


def test_the_key_matches_the_numbers_in_each_students_notebook(course):
    key = pd.read_csv(course / "out/instructor/evaluator-key.csv")
    assert sorted(key.file) == sorted(path.name for path in course.glob("out/students/*"))
    assert key.utility.nunique() == 2
    for row in key.itertuples():
        names = {}
        for cell in nbformat.read(course / "out/students" / row.file, 4).cells:
            if cell.cell_type == "code" and "clinic" not in names:
                exec(cell.source, names)
        assert names["clinic"] == Clinic(
            row.slots, row.no_show, 1, row.wait_cost, row.overtime_cost
        )
        assert row.limit == names["limit"]
        assert row.schedule == " ".join(map(str, names["schedule"]))


def test_only_the_instructor_gets_solutions_and_outputs(course):
    name = "evaluator-ada-lovelace.ipynb"
    for secret in (
        "BEGIN SOLUTION",
        "Model answer",
        "Passed: nobody leaves",
        "output_type",
        "probe",
    ):
        assert secret in (course / "out/instructor" / name).read_text(encoding="utf-8")
        assert secret not in (course / "out/students" / name).read_text(encoding="utf-8")


def test_a_name_stays_text(course):
    notebook = nbformat.read(course / "out/students/evaluator-b-李-b-o-neil.ipynb", 4)
    shown = BeautifulSoup(MarkdownIt().render(notebook.cells[1].source), "html.parser")
    assert shown.strong.text == ODD
    key = pd.read_csv(course / "out/instructor/evaluator-key.csv")
    assert list(key.student) == ["Ada Lovelace", f"'{ODD}"]


def test_a_second_run_gives_the_same_bytes(course, tmp_path):
    assert assign(tmp_path, "--students", course / "roster.txt") == 0
    assert contents(tmp_path / "out") == contents(course / "out")


def test_an_edited_notebook_is_not_overwritten(course, tmp_path, capsys):
    out = shutil.copytree(course / "out", tmp_path / "out")
    (out / "students/evaluator-ada-lovelace.ipynb").write_text("Ada's work")
    before = contents(out)
    assert assign(tmp_path, "--students", course / "roster.txt", "--seed", 1) == 2
    assert "evaluator-ada-lovelace.ipynb is not as lrsched left it" in capsys.readouterr().err
    assert contents(out) == before


def test_an_own_source_that_fails_its_checks_writes_nothing(tmp_path, capsys):
    text = assignment("evaluator").read_text(encoding="utf-8")
    (tmp_path / "mine.ipynb").write_text(
        text.replace("x + m - limit", "m - limit"), encoding="utf-8"
    )
    assert assign(tmp_path, "--count", 1, source=tmp_path / "mine.ipynb") == 2
    assert "Failed: three behind one" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("source", "count", "cause"),
    [("essay", 1, "advice, evaluator"), ("advice", 0, "--count"), ("advice", 10**9, "--count")],
)
def test_a_bad_option_is_refused(source, count, cause, tmp_path, capsys):
    assert assign(tmp_path, "--count", count, source=source) == 2
    assert cause in capsys.readouterr().err


def test_what_it_writes_can_be_marked_beside_the_model_answers(course, tmp_path):
    out = course / "out"
    assert main(["mark", str(out), str(out / "students"), "--out", str(tmp_path)]) == 0
    marks = pd.read_csv(tmp_path / "marks.csv")
    assert list(marks.student) == ["Ada Lovelace", f"'{ODD}"]
    assert list(marks.status) == ["marked"] * 2 and list(marks.total) == [0, 0]
    page = BeautifulSoup((tmp_path / "written.html").read_text(encoding="utf-8"), "html.parser")
    assert page.text.count("Model answer.") == page.text.count("No written answer") == 2
    assert ODD in page.text and not page.b


def test_a_students_copy_says_what_it_needs(course):
    cells = nbformat.read(course / "out/students/evaluator-ada-lovelace.ipynb", 4).cells
    assert next(cell for cell in cells if cell.cell_type == "code").metadata.tags == ["setup"]


def test_the_students_wheel_says_where_the_assignments_are(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("lrsched_tools.publishing.sources.ROOT", tmp_path)
    assert assign(tmp_path, "--count", 1) == 2
    assert "the students' copy of lrsched" in capsys.readouterr().err
