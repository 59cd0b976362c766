"""The package from a wheel, and from the last commit with the oldest libraries that it allows."""

import json
import subprocess
import sys
import tomllib

import pandas as pd
from packaging.requirements import Requirement

from lrsched_tools.publishing import sources

ROOT = sources.ROOT


def test_from_a_wheel_without_and_with_the_book_extra(environment, tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True)
    [wheel] = tmp_path.glob("*.whl")
    environment.install(str(wheel))
    environment.assert_solves()
    assert "figure4" in environment.run("lrsched", "run", "--list").stdout
    assert "`book` extra" in environment.run("lrsched", "book", status=2).stderr
    environment.install(f"{wheel}[book]")
    environment.assert_publishes("--stored")  # The test below executes every chapter.


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    for wanted in map(Requirement, project["dependencies"] + extras["book"] + extras["lab"]):
        [floor] = [limit.version for limit in wanted.specifier if limit.operator in (">=", "==")]
        yield f"{wanted.name}=={floor}"


def test_from_a_git_url_with_the_lowest_versions(environment, tmp_path):
    (tmp_path / "lowest.txt").write_text("\n".join(lowest_versions()))
    url = ROOT.as_uri().replace("file://", "file://localhost")  # Older pips insist on a host.
    environment.install(f"lrsched[book,lab] @ git+{url}", versions=tmp_path / "lowest.txt")
    environment.assert_solves()

    days = pd.date_range("2024-03-01 09:00", periods=40)
    log = pd.DataFrame({"date": days, "status": ["attended"] * 30 + ["no show"] * 10})
    log.to_csv(environment.work / "log.csv", index=False)
    log.to_excel(environment.work / "log.xlsx", index=False)
    for name in ("log.csv", "log.xlsx"):
        found = json.loads(environment.run("lrsched", "estimate", name, "--json").stdout)
        assert found["no_show"] == 0.25

    environment.assert_publishes()
    environment.run("lrsched", "assign", "evaluator", "--count", "1", "--out", "class")
    environment.run("lrsched", "mark", "class", "class/students", "--out", "marks")
