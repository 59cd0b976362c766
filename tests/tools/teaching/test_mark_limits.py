"""Notebooks that misbehave. Each is bounded, so that a broken limit fails a test and no more."""

import json
import sys
from contextlib import suppress

import nbformat
import psutil
import pytest
from marked_class import hand_out, honest, mark, page, parts, toy, with_function

SPIN = "import time\ndef spin(_):\n    while time.process_time() < 20: pass\n    return 2 * _\n"


def marked(folder, source, options=()):
    """Mark a notebook that has this code straight after its first function."""
    out = hand_out(toy(folder), ["Ada"], folder / "out")
    (folder / "in").mkdir()
    notebook = with_function(honest(out, "toy-ada.ipynb"), "double", lambda s: f"{s}\n{source}")
    nbformat.write(notebook, folder / "in/a.ipynb")
    marks = mark(out, folder / "in", folder / "marks", *options)
    return marks.status["Ada"], parts(marks, "Ada")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (SPIN + "double = spin", "time limit"),
        ("import time\ndef double(x): time.sleep(20)", "time limit"),
        ("import time\ndef double(x): held = b'x' * 300_000_000; time.sleep(20)", "memory limit"),
        ("import os\ndef double(x): os._exit(1)", "crash"),
    ],
)
def test_a_part_that_is_stopped_does_not_stop_the_next(source, cause, tmp_path):
    limits = ["--memory-limit", "200", "--time-limit", "1" if cause == "time limit" else "30"]
    assert marked(tmp_path, source, options=limits) == (f"marked; {cause}", [0, 3])
    assert cause in page(tmp_path / "marks/feedback/toy-ada.html").text


def test_many_stray_stops_cost_no_later_part(tmp_path, monkeypatch):
    monkeypatch.setattr("lrsched_tools.teaching.runner._MOST_STOPS", 2)
    crashes = "import os\ndef double(x): os._exit(1)\n" + "print(double(1))\n" * 30
    assert marked(tmp_path, crashes) == ("marked; crash", [0, 3])


def test_a_stray_loop_or_exit_costs_no_marks(tmp_path):
    stray = SPIN + "del double\nspin(1)\nraise SystemExit\ndouble = lambda x: x + x"
    assert marked(tmp_path, stray, options=["--time-limit", "1"]) == ("marked; time limit", [2, 3])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can keep orphans in sight")
def test_no_child_is_left_behind(tmp_path):
    source = f"""
import os, subprocess
for alone in (False, True):
    child = subprocess.Popen(["sleep", "30"], start_new_session=alone).pid
    orphan = subprocess.check_output(
        "sleep 30 >/dev/null & echo $!", shell=True, start_new_session=alone
    )
    with open({str(tmp_path / "pids")!r}, "a") as pids:
        print(child, int(orphan), file=pids)
if not os.fork():
    exit()
"""
    assert marked(tmp_path, source) == ("marked", [2, 3])
    pids = (tmp_path / "pids").read_text().split()
    assert len(pids) == 4
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            assert psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE


def test_the_scratch_folder_is_empty_and_the_process_holds_no_solution(tmp_path):
    source = f"""
import json, os, sys
import inspect
[steps] = [call.frame.f_locals["steps"] for call in inspect.stack() if call.function == "main"]
with open({str(tmp_path / "seen")!r}, "w") as seen:
    json.dump([os.getcwd(), os.listdir(), str(steps)], seen)
open("litter", "w").close()
"""
    marked(tmp_path, source)
    folder, files, steps = json.loads((tmp_path / "seen").read_text())
    assert files == [] and not (tmp_path / folder).exists()
    assert "probe(double" in steps and steps.count("2 * secret") == 1  # The student's own.
