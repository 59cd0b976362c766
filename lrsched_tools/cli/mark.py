"""``lrsched mark``: run a class's returned notebooks, and write the marks and the feedback."""

import argparse
from collections import Counter
from pathlib import Path

from lrsched.model import checks
from lrsched_tools.publishing import book_extra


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
    add("--time-limit", type=int, default=10, metavar="SECONDS", help="for each cell (10)")
    add("--memory-limit", type=int, default=1000, metavar="MB", help="for each notebook (1000)")
    parser.set_defaults(handler=_mark)


def _mark(arguments: argparse.Namespace) -> None:
    with book_extra():
        from lrsched_tools.teaching import feedback, marking, returned
        from lrsched_tools.teaching.runner import Runner

    runner = Runner(
        checks.whole("--time-limit", arguments.time_limit, least=1, most=3600),
        checks.whole("--memory-limit", arguments.memory_limit, least=100),
    )
    records = marking.read_class(arguments.handed_out, arguments.assignment)
    feedback.check_destination(records, arguments.out)
    files = returned.collect(arguments.returned, leave_out=arguments.out / "feedback")
    marking.match(files, records)
    marking.mark_all(records, runner)
    feedback.write(records, files, arguments.out)

    print("Students:", _tally([record.status.partition(";")[0] for record in records]))
    print("Files:   ", _tally([file.status for file in files]))
    for record in records:
        if record.status != "marked":
            print(f"  {record.student.full_name}: {record.status}")
    parts = (part for record in records if record.attempts for part in record.scheme.parts)
    for title in sorted({part.title for part in parts if part.steps and not part.unseen}):
        print(f"{title!r} has no unseen inputs, so only its visible checks were run.")
    print(f"Marks:           {arguments.out / 'marks.csv'}")
    print(f"To mark by hand: {arguments.out / 'written.html'}")
    print(f"To hand back:    {arguments.out / 'feedback'}")
    print(f"Every file:      {arguments.out / 'files.csv'}")


def _tally(statuses: list[str]) -> str:
    return ", ".join(f"{count} {status}" for status, count in Counter(statuses).most_common())
