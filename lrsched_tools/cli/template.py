"""The part of ``solve`` and ``evaluate`` that puts a schedule on the clock, and saves it."""

import argparse
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

from lrsched import Clinic, Evaluation, Solution
from lrsched.clock import session_starts
from lrsched_tools.cli.options import add_clock_flags, as_json, clock_from
from lrsched_tools.publishing import destination
from lrsched_tools.template import Template, booking_template

PICTURES = (".png", ".pdf", ".svg")


def add_template_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags for a booking template."""
    add = parser.add_argument_group("a template for reception").add_argument
    add_clock_flags(add)
    add("--csv", type=Path, metavar="FILE", help="save the template as CSV")
    add("--picture", type=Path, metavar="FILE", help="save it as a PNG, PDF or SVG")


def wants_template(arguments: argparse.Namespace, slots: int) -> bool:
    """Whether a template is asked for. A mistake is refused now, before a long solve."""
    clock, paths = (arguments.start, arguments.slot_minutes), (arguments.csv, arguments.picture)
    if not any(paths) and not arguments.breaks and clock == (None, None):
        return False
    if None in clock:
        what = "--break" if arguments.breaks else "a template"
        raise ValueError(f"{what} needs clock times, such as --start 08:30 --slot-minutes 15")
    session_starts(slots, *clock_from(arguments))
    if arguments.picture and arguments.picture.suffix.lower() not in PICTURES:
        raise ValueError(f"--picture must end in one of {', '.join(PICTURES)}")
    if arguments.csv and arguments.csv.suffix.lower() != ".csv":
        raise ValueError("--csv must end in .csv")
    for path in filter(None, paths):
        destination.check(path.parent, [path.name], choice="name")
    return True


def show_template(
    arguments: argparse.Namespace, clinic: Clinic, result: Solution | Evaluation
) -> None:
    """Print a result with its template, and save the files that are asked for."""
    template = booking_template(clinic, result.schedule, *clock_from(arguments))
    save(template, arguments.csv, arguments.picture)
    if arguments.json:
        print(as_json(result, template=asdict(template)))
    else:
        print(template, result, sep="\n\n")


def save(template: Template, csv: Path | None, picture: Path | None) -> None:
    """Write the files that are asked for, once both are finished."""
    with TemporaryDirectory() as for_csv, TemporaryDirectory() as for_picture:
        if csv:
            Path(for_csv, csv.name).write_text(template.to_csv(), encoding="utf-8")
        if picture:
            from lrsched_tools.plots import template_sheet

            template_sheet(template).savefig(Path(for_picture, picture.name), dpi=200)
        for finished, path in ((for_csv, csv), (for_picture, picture)):
            if path:
                destination.deliver(Path(finished), path.parent, maker=path.name)
