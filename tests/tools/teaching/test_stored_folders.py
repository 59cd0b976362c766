"""The folders that `assign` and `mark` wrote at commit fe8d4fe, for one student."""

from zipfile import ZipFile

import pandas as pd
import pytest
from marked_class import STORED, hand_in, honest, mark, page, parts, with_answer
from nbformat.v4 import new_code_cell

from lrsched_tools.cli import main


@pytest.mark.parametrize("name", ["evaluator", "subgradient", "advice"])
def test_marking_again_into_the_old_folder_gives_the_old_marks(name, tmp_path):
    ZipFile(STORED / "fe8d4fe.zip").extractall(tmp_path / "old")
    ZipFile(STORED / "fe8d4fe-marks.zip").extractall(tmp_path)
    out = tmp_path / f"marks-{name}"
    before = pd.read_csv(out / "marks.csv", index_col="student", dtype={"id": str})
    notebook = honest(tmp_path / "old", f"{name}-1815-ada-lovelace.ipynb")
    returned = hand_in(tmp_path / "returned", a=with_answer(notebook, "My own words."))
    after = mark(tmp_path / "old", returned, out, "--assignment", name)
    assert min(parts(before, "Ada Lovelace")) > 0
    pd.testing.assert_frame_equal(after[before.columns], before)
    assert "Sample answers" in page(out / "written.html").text


def test_another_assignment_can_be_handed_out_into_the_old_folder(tmp_path):
    ZipFile(STORED / "fe8d4fe.zip").extractall(tmp_path)
    kept = {path: path.read_bytes() for path in tmp_path.glob("*/advice-*")}
    assert main(["assign", "evaluator", "--count", "1", "--out", str(tmp_path)]) == 0
    assert kept and kept == {path: path.read_bytes() for path in kept}


def test_a_scratch_cell_that_overwrites_the_students_numbers_is_flagged(tmp_path):
    ZipFile(STORED / "fe8d4fe.zip").extractall(tmp_path / "old")
    notebook = honest(tmp_path / "old", "evaluator-1815-ada-lovelace.ipynb")
    [answers] = [i for i, cell in enumerate(notebook.cells) if "hand_in(" in cell.source]
    notebook.cells.insert(answers, new_code_cell("clinic = clinic.replace(benefit=50)"))
    returned = hand_in(tmp_path / "returned", a=notebook)
    marks = mark(tmp_path / "old", returned, tmp_path / "marks", "--assignment", "evaluator")
    assert marks.total.item() == 16 and "other answers than the key" in marks.status.item()
