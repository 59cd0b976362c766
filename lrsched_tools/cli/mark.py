"""``lrsched mark``: run a class's returned notebooks, and write the marks and the feedback."""

import argparse
from collections import Counter
from pathlib import Path

from lrsched.model import checks
from lrsched_tools.publishing import book_extra, destination


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "mark",
        help="mark the notebooks that a class hands in",
        description="Run each returned notebook against the instructor's checks and unseen inputs. "
        "This is no sandbox: the students' code runs with your rights.",
    )
    add = parser.add_argument
    add("handed_out", type=Path, metavar="HANDED_OUT", help="the folder that `assign` wrote")
    add("returned", type=Path, metavar="RETURNED", help="a folder or a zip of the students' files")
    add("--out", type=Path, metavar="DIR", required=True, help="where to write")
    add("--assignment", metavar="NAME", help="which one, if HANDED_OUT holds several")
    add("--written", type=Path, metavar="FILE", help="written marks, if not in DIR/written.csv")
    add("--gradebook", type=Path, metavar="EXPORT", help="your platform's export, to fill in")
    add("--column", metavar="NAME", help="the gradebook's column for the marks")
    add("--encoding", help="the code page of those files, such as cp1252 or gb18030")
    add("--time-limit", type=int, default=10, metavar="SECONDS", help="for each cell (10)")
    add("--memory-limit", type=int, default=1000, metavar="MB", help="for each notebook (1000)")
    parser.set_defaults(handler=_mark)


def _mark(arguments: argparse.Namespace) -> None:
    with book_extra():
        from lrsched_tools.teaching import feedback, marking, returned, written
        from lrsched_tools.teaching.gradebook import Gradebook
        from lrsched_tools.teaching.runner import Runner

    runner = Runner(
        checks.whole("--time-limit", arguments.time_limit, least=1, most=3600),
        checks.whole("--memory-limit", arguments.memory_limit, least=100),
    )
    records = marking.read_class(arguments.handed_out, arguments.assignment)
    out, entered = arguments.out, arguments.out / written.NAME
    # Whatever can be refused is refused now, and not after the notebooks have run.
    notes = written.read(entered, records, arguments.encoding) if entered.exists() else {}
    if arguments.written:
        written.read(arguments.written, records, arguments.encoding)
    gradebook, names = None, feedback.outputs(records)
    if arguments.gradebook:
        gradebook = Gradebook(arguments.gradebook, records, arguments.column, arguments.encoding)
        names.append(gradebook.name)
        if (out / gradebook.name).resolve() == arguments.gradebook.resolve():
            raise ValueError(f"the marks would replace {arguments.gradebook}; give a copy of it")
    elif arguments.column:
        raise ValueError("--column names a column of the gradebook; give --gradebook too")
    destination.check(out, [name for name in names if name != written.NAME])
    files = returned.collect(arguments.returned, leave_out=[out / name for name in names])
    if entered.exists():  # All that it holds has been read, and will be written back.
        destination.claim(out, [entered], "mark")
    marking.match(files, records)
    marking.mark_all(records, runner)
    filled, warnings = gradebook.filled() if gradebook else (b"", [])
    feedback.write(records, files, notes, {gradebook.name: filled} if gradebook else {}, out)

    print("Students:", _tally([record.status.partition(";")[0] for record in records]))
    print("Files:   ", _tally([file.status for file in files]))
    for record in records:
        if record.status != "marked":
            print(f"  {record.student.full_name}: {record.status}")
    for file in files:
        if file.status == "unknown student":
            print(f"  {file.path}: {file.status}")
    parts = (part for record in records if record.attempts for part in record.scheme.parts)
    for title in sorted({part.title for part in parts if part.checks and not part.unseen}):
        print(f"{title!r} has no unseen inputs, so only its visible checks were run.")
    print(f"Marks:           {out / 'marks.csv'}")
    print(f"The class:       {out / 'summary.html'}")
    if waiting := sum(record.final is None for record in records if record.attempts):
        print(f"To mark by hand: {waiting} in {out / 'written.html'}; enter the marks in {entered}")
    print(f"To hand back:    {out / 'feedback'}")
    print(f"Every file:      {out / 'files.csv'}")
    if gradebook:
        print(f"To upload:       {out / gradebook.name}", *warnings, sep="\n  ")


def _tally(statuses: list[str]) -> str:
    return ", ".join(f"{count} {status}" for status, count in Counter(statuses).most_common())
