"""``lrsched run``: one chapter, with the user's parameters."""

import argparse
from pathlib import Path

from lrsched_tools.publishing import book_extra, sources


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "run",
        help="re-run one chapter with your own parameters",
        description="Re-run one chapter. Leaves its notebook, an HTML report, "
        "its figures (PNG and PDF) and their numbers (CSV).",
        epilog=f"chapters: {', '.join(sources.chapters())}",
    )
    parser.add_argument("chapter", nargs="?", help="such as figure3")
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help='change one parameter; write a list as 4,6 or "[4, 6]"',
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: _build/CHAPTER")
    parser.add_argument("--list", action="store_true", help="list the chapters, or the parameters")
    parser.set_defaults(handler=_run)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.chapter is None:
        if not arguments.list:
            raise ValueError("name a chapter to run; `lrsched run --list` shows them")
        for name, title in sources.titles().items():
            print(f"{name:<20}{title}")
        return
    notebook = sources.chapter(arguments.chapter)
    with book_extra():
        from lrsched_tools.publishing.parameters import declared
        from lrsched_tools.publishing.run import run_chapter

    if arguments.list:
        for parameter in declared(notebook).values():
            print(f"{parameter.name} = {parameter.default!r}  # {parameter.meaning}")
        return
    out = arguments.out or Path("_build", notebook.stem)
    print(*run_chapter(notebook.stem, arguments.parameter, out), sep="\n")
