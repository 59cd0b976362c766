"""Marking a class: match the files to the students, run each notebook, and compare results."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from zlib import crc32

import nbformat
import numpy as np
from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from lrsched_tools.publishing.cells import tags
from lrsched_tools.teaching.attempts import Attempt, Tests, is_for, mark_file, run_notebook
from lrsched_tools.teaching.kernel import Step
from lrsched_tools.teaching.returned import File
from lrsched_tools.teaching.roster import Entry, Student, plain_id
from lrsched_tools.teaching.runner import Runner
from lrsched_tools.teaching.scheme import Scheme, read_scheme
from lrsched_tools.teaching.senders import (
    Claim,
    date_in,
    named_in,
    sender_of,
    sent_by,
    upload_number,
)
from lrsched_tools.teaching.tables import read_table, unguarded

_MOST_AT_ONCE = 4  # Each may use all the memory allowed.
_CHANGED = "the written answer changed after it was marked: check the mark, and clear answer_code"
_ROUNDING = 0.01  # By which right code may print other answers than the key.


@dataclass
class Record:
    """One student: what they were given, what came back, and what it earned."""

    student: Student
    known_as: set[str]
    variant: str
    solved_file: Path
    solved: NotebookNode
    scheme: Scheme
    files: list[File] = field(default_factory=list)
    attempts: list[Attempt] = field(default_factory=list)  # The first is the one that counts.
    doubts: list[str] = field(default_factory=list)
    written: float | None = None  # The instructor's mark for the written answers.
    comment: str = ""
    answer_seen: str = ""  # The `answer_code` of the answers for which that mark was entered.

    @property
    def answer_code(self) -> str:
        """A short digest of the written answers. Its letter keeps it text in a spreadsheet."""
        text = "".join(self.attempts[0].written) if self.attempts else ""
        return f"w{crc32(text.encode(errors='replace')):08x}"

    @property
    def answer_changed(self) -> bool:
        """Whether the written mark was entered for other answers than those that now count."""
        return self.written is not None and self.answer_seen not in ("", self.answer_code)

    @property
    def status(self) -> str:
        """What happened, and then anything that the instructor should look into."""
        doubts = [*dict.fromkeys(self.doubts), *([_CHANGED] if self.answer_changed else [])]
        if not self.attempts:
            causes = sorted(file.status for file in self.files)
            return "; ".join([causes[0] if causes else "missing", *doubts])
        count = len(self.attempts)
        copies = [f"handed in {'twice' if count == 2 else f'{count} times'}"] if count > 1 else []
        damaged = ["also a damaged file"] if any(f.status == "damaged" for f in self.files) else []
        return "; ".join(["marked", *self.attempts[0].stops, *copies, *damaged, *doubts])

    @property
    def total(self) -> float:
        """The automatic marks."""
        return self.attempts[0].total if self.attempts else 0

    @property
    def final(self) -> float | None:
        """The whole mark, once there is nothing left to mark by hand."""
        if self.written is None and (self.scheme.by_hand or not self.attempts):
            return None
        return self.total + (self.written or 0)


def read_class(handed_out: Path, assignment: str | None = None) -> list[Record]:
    """The students of one assignment, from the folder that `assign` wrote."""
    keys = {p.name.removesuffix("-key.csv"): p for p in handed_out.glob("instructor/*-key.csv")}
    if not keys:
        raise ValueError(f"{handed_out} has no answer key; give the folder that assign wrote")
    chosen = [key for name, key in keys.items() if assignment in (None, name)]
    if len(chosen) != 1:
        raise ValueError(f"choose with --assignment: {handed_out} holds {', '.join(sorted(keys))}")
    header, *rows = read_table(chosen[0]).rows
    records = []
    for row in rows:
        entry = dict(zip(header, map(unguarded, row), strict=False))
        if not entry.keys() >= {"student", "file", "variant"}:
            raise ValueError(f"{chosen[0]} has lost a column; run assign again to another folder")
        student = Student(entry["student"], entry.get("id", ""))
        ids = {plain_id(student.id), *entry.get("known_as", "").split()} - {""}
        path = chosen[0].with_name(entry["file"])
        try:
            solved = nbformat.read(path, as_version=4)
        except (OSError, ValueError, nbformat.ValidationError):
            raise ValueError(f"{path} is missing or damaged; restore it") from None
        records.append(Record(student, ids, entry["variant"], path, solved, read_scheme(solved)))
    if not records:
        raise ValueError(f"{chosen[0]} lists no students; run assign again to another folder")
    return records


def match(files: Sequence[File], records: Sequence[Record]) -> None:
    """Give each file to a student: the one who sent it, or else the one it was prepared for."""
    of = {record.student: record for record in records}
    entries = [Entry(record.student, list(record.known_as)) for record in records]
    claims = [
        Claim(sender_of(file.path), sent_by(file.path, entries), _made_for(file, records))
        for file in files
    ]
    for file, claim in zip(files, claims, strict=True):
        if not file.status and not is_for(file, records[0].solved):
            file.status = "not this assignment"
        sender, senders, made_for = claim
        mentioned = [] if sender or senders else named_in(file.path, list(of), not made_for)
        if made_for and sender and not senders:
            of[made_for].doubts.append(f"their notebook came from {sender}, who is not on the list")
        if (owner := claim.owner(claims, mentioned)) is None:
            file.status = file.status or "unknown student"
            continue
        of[owner].files.append(file)
        others = [owner] if owner != made_for else [] if owner in mentioned else mentioned
        if made_for and not file.status:
            for other in others:
                file.doubtful = True
                of[made_for].doubts.append(f"a copy came under the name of {other.name}")
                of[other].doubts.append(f"handed in the notebook of {made_for.name}")


def _made_for(file: File, records: Sequence[Record]) -> Student | None:
    """The student whose copy this is, by the name in it or else by its variant."""
    by_name = [r.student for r in records if r.student.full_name in file.names]
    by_variant = [r.student for r in records if r.variant == file.variant]
    return next((found[0] for found in (by_name, by_variant) if len(found) == 1), None)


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
    if not (notebooks := [file for file in record.files if not file.status]):
        return
    expected = run_solution(record, runner)
    attempts = [mark_file(f, record.solved, record.scheme, expected, runner) for f in notebooks]
    dated = all(date_in(file.path) for file in notebooks)

    def merit(attempt: Attempt) -> tuple[object, ...]:
        """Only a path's date is trusted. A file's own is often that of the download."""
        date = date_in(attempt.file.path) if dated else ()
        upload, length = upload_number(attempt.file.path), len("".join(attempt.written))
        return not attempt.file.doubtful, date, attempt.total, upload, length

    record.attempts = sorted(attempts, key=merit, reverse=True)
    counted = record.attempts[0]
    for attempt in attempts:
        attempt.file.status = "marked" if attempt is counted else "another copy"
    if (best := max(attempt.total for attempt in attempts)) > counted.total:
        record.doubts.append(f"another copy earns {best:g}")
    if (variant := counted.file.variant) not in ("", record.variant):
        which = "the book's example" if variant == "0" else f"variant {variant}"
        record.doubts.append(f"worked on {which}, not their own numbers")
        counted.model_answer = _model_answer(record.solved, variant, runner)
    elif counted.total == record.scheme.automatic and _differs_from_key(counted, record.solved):
        record.doubts.append("their notebook prints other answers than the key")


def _differs_from_key(attempt: Attempt, solved: NotebookNode) -> bool:
    """Right code prints other answers if, say, a scratch cell has overwritten the clinic."""
    outputs = (out for cell in solved.cells if "answers" in tags(cell) for out in cell.outputs)
    key = "".join(output.get("text", "") for output in outputs)
    if not (key and attempt.printed):
        return False
    ours, theirs = (np.array(re.findall(r"-?\d+\.?\d*", t), float) for t in (key, attempt.printed))
    return len(ours) != len(theirs) or not np.allclose(theirs, ours, _ROUNDING, _ROUNDING)


def run_solution(record: Record, runner: Runner) -> Tests:
    """What the instructor's code makes of the scheme's tests."""
    scheme = record.scheme
    left_out = {"setup", "unseen", "answers", "solution"}
    code = (cell for cell in record.solved.cells if cell.cell_type == "code")
    cells = [cell.source for cell in code if not left_out & set(tags(cell))]
    _, expected, _ = run_notebook(cells, scheme, runner)
    # An instructor may have changed what a released function takes.
    unfit = [i for i in scheme.borrowed if "error" in expected[i]]
    for part in scheme.parts:
        part.checks = [i for i in part.checks if i not in unfit]
        if errors := [expected[i]["error"] for i in part.checks if "error" in expected[i]]:
            raise ValueError(
                f"the solution in {record.solved_file} fails {part.title!r} ({errors[0]}); "
                "correct it, or raise --time-limit or --memory-limit"
            )
        part.unseen = any(expected[i]["probes"] for i in part.checks)
    return expected


def _model_answer(solved: NotebookNode, variant: str, runner: Runner) -> str:
    """The model answer for other numbers than those that the student was given."""
    steps: list[Step] = []
    places = []
    for cell in solved.cells:
        if cell.cell_type == "code":
            if "solution" in tags(cell):
                places.append(len(steps))
            is_variant = "injected-parameters" in tags(cell)
            steps.append(Step("statement", f"variant = {variant}" if is_variant else cell.source))
    results = runner.run(steps) if places else []
    failed = "No model answer could be worked out for these numbers."
    return "\n\n".join(results[i].get("printed", failed) for i in places)
