"""Marking a class: match the files to the students, run each notebook, and compare results."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from lrsched_tools.teaching.attempts import Attempt, is_for, mark_file
from lrsched_tools.teaching.returned import File, made_for, named_in
from lrsched_tools.teaching.roster import Student, read_rows
from lrsched_tools.teaching.runner import Result, Runner
from lrsched_tools.teaching.scheme import Scheme, read_scheme

_MOST_AT_ONCE = 4  # Each may use all the memory allowed.


@dataclass
class Record:
    """One student: what they were given, what came back, and what it earned."""

    student: Student
    variant: str
    solved_file: Path
    solved: NotebookNode
    scheme: Scheme
    files: list[File] = field(default_factory=list)
    attempts: list[Attempt] = field(default_factory=list)  # The first is the one that counts.
    doubts: list[str] = field(default_factory=list)

    @property
    def status(self) -> str:
        """What happened, and then anything that the instructor should look into."""
        if not self.attempts:
            causes = sorted(file.status for file in self.files)
            return "; ".join([causes[0] if causes else "missing", *self.doubts])
        count = len(self.attempts)
        copies = [f"handed in {'twice' if count == 2 else f'{count} times'}"] if count > 1 else []
        damaged = ["also a damaged file"] if any(f.status == "damaged" for f in self.files) else []
        return "; ".join(["marked", *self.attempts[0].stops, *copies, *damaged, *self.doubts])


def read_class(handed_out: Path, assignment: str | None = None) -> list[Record]:
    """The students of one assignment, from the folder that `assign` wrote."""
    keys = {p.name.removesuffix("-key.csv"): p for p in handed_out.glob("instructor/*-key.csv")}
    if not keys:
        raise ValueError(f"{handed_out} has no answer key; give the folder that assign wrote")
    chosen = [key for name, key in keys.items() if assignment in (None, name)]
    if len(chosen) != 1:
        raise ValueError(f"choose with --assignment: {handed_out} holds {', '.join(sorted(keys))}")
    (header, *rows), _ = read_rows(chosen[0])
    records = []
    for row in rows:
        # The key has an apostrophe before any text that a spreadsheet would run.
        entry = dict(zip(header, (re.sub(r"^'(?=[=+\-@])", "", c) for c in row), strict=False))
        if not entry.keys() >= {"student", "file", "variant"}:
            raise ValueError(f"{chosen[0]} has lost a column; run assign again to another folder")
        student = Student(entry["student"], entry.get("id", ""))
        path = chosen[0].with_name(entry["file"])
        try:
            solved = nbformat.read(path, as_version=4)
        except (OSError, ValueError, nbformat.ValidationError):
            raise ValueError(f"{path} is missing or damaged; restore it") from None
        records.append(Record(student, entry["variant"], path, solved, read_scheme(solved)))
    if not records:
        raise ValueError(f"{chosen[0]} lists no students; run assign again to another folder")
    return records


def match(files: Sequence[File], records: Sequence[Record]) -> None:
    """Give each file to a student. What is in it counts for more than what it is called."""
    by_student = {record.student: record for record in records}
    variants = {record.student: record.variant for record in records}
    for file in files:
        if not file.status and not is_for(file, records[0].solved):
            file.status = "not this assignment"
        inside, outside = made_for(file, variants), named_in(file.path, list(variants))
        owner = inside or (outside[0] if len(outside) == 1 else None)
        if owner is None:
            file.status = file.status or "unknown student"
            continue
        by_student[owner].files.append(file)
        for other in outside if inside and not file.status else []:
            if other.name != owner.name:
                file.doubtful = True
                by_student[owner].doubts.append(f"a copy came under the name of {other.name}")
                by_student[other].doubts.append(f"handed in the notebook of {owner.name}")


def mark_all(records: Sequence[Record], runner: Runner) -> None:
    """Run every notebook, a few at a time."""
    with ThreadPoolExecutor(min(cpu_count(), _MOST_AT_ONCE)) as pool:
        try:
            jobs = [pool.submit(_mark_student, record, runner) for record in records]
            for job in tqdm(as_completed(jobs), "Marking", len(jobs), unit="student", disable=None):
                job.result()
        finally:
            runner.cancelled.set()
            pool.shutdown(cancel_futures=True)


def _mark_student(record: Record, runner: Runner) -> None:
    if notebooks := [file for file in record.files if not file.status]:
        expected = _run_solution(record, runner)
        attempts = (mark_file(f, record.solved, record.scheme, expected, runner) for f in notebooks)
        record.attempts = sorted(attempts, key=Attempt.merit, reverse=True)
        for attempt in record.attempts:
            attempt.file.status = "marked" if attempt is record.attempts[0] else "another copy"


def _run_solution(record: Record, runner: Runner) -> list[Result]:
    """What the instructor's code makes of the scheme's steps, up to the last check."""
    scheme = record.scheme
    last = max((i for part in scheme.parts for i in part.steps), default=0)
    expected = runner.run(scheme.solutions + scheme.steps[: last + 1])[len(scheme.solutions) :]
    # An instructor may have changed what a released function takes.
    unfit = [i for i in scheme.borrowed if "error" in expected[i]]
    for part in scheme.parts:
        part.steps = [i for i in part.steps if i not in unfit]
        if errors := [expected[i]["error"] for i in part.steps if "error" in expected[i]]:
            raise ValueError(
                f"the solution in {record.solved_file} fails {part.title!r} ({errors[0]}); "
                "correct it, or raise --time-limit or --memory-limit"
            )
        part.unseen = any(expected[i]["probes"] for i in part.steps)
    return expected
