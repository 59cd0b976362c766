"""``lrsched estimate``: no-show rates from a log of past appointments."""

import argparse
import io
import json
import sys
from inspect import signature
from itertools import chain
from shlex import quote
from typing import Any

from lrsched.clock import clock_time, session_starts
from lrsched_tools.cli.options import add_clock_flags, clock_from


def register(commands: Any) -> None:
    """Add the command's parser."""
    parser = commands.add_parser(
        "estimate",
        help="no-show rates from a log of past appointments",
        description="Estimate no-show rates from a log of past appointments.",
    )
    parser.set_defaults(handler=_estimate)
    add = parser.add_argument
    add("log", metavar="LOG", help="a CSV, TSV or xlsx file, perhaps zipped or gzipped")
    add("--by", action="append", metavar="COLUMN", help="also give rates by a column, or weekday")
    text = "use only these rows, such as doctor=Ito or weekday=Tuesday; may be repeated"
    add("--where", action="append", metavar="COLUMN=VALUE", help=text)
    add("--advance-only", action="store_true", help="count only bookings made a day or more ahead")
    add("--json", action="store_true", help="print JSON")

    add = parser.add_argument_group("one rate per slot, for `lrsched solve --no-show`").add_argument
    add("--slots", type=int, metavar="N", help="number of slots")
    add_clock_flags(add)

    group = parser.add_argument_group("to settle an ambiguous log")
    add = group.add_argument
    add("--column", metavar="NAME", help="the column that says who came")
    for flag, meaning in {"missed": "missed", "attended": "attended", "exclude": "neither"}.items():
        text = f"values that mean {meaning} ('blank' for an empty cell; COLUMN=VALUE for another's)"
        add(f"--{flag}", action="extend", nargs="+", metavar="VALUE", help=text)
    add("--count-column", metavar="NAME", help="appointments that each row stands for, or 'none'")
    add("--total-column", metavar="NAME", help="all appointments, beside a count of those missed")
    add("--id-column", metavar="NAME", help="rows with the same value here are one appointment")
    add("--ignore", action="extend", nargs="+", metavar="NAME", help="columns to leave unread")
    add("--date-column", metavar="NAME", help="the appointment's date")
    add("--time-column", metavar="NAME", help="the appointment's time of day")
    add("--booked-column", metavar="NAME", help="the date on which it was booked")
    add("--duration-column", metavar="NAME", help="the length of the consultation, in minutes")
    add("--time-zone", metavar="NAME", help="the clinic's, such as Europe/London, if times are UTC")
    order = group.add_mutually_exclusive_group().add_argument
    order("--day-first", action="store_const", const=True, help="01/02/2024 is 1 February")
    order("--month-first", action="store_false", dest="day_first", default=None, help="2 January")
    add("--as-of", metavar="YYYY-MM-DD", help="the date of the export (default: today)")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1252 or gb18030")


def _estimate(arguments: argparse.Namespace) -> None:
    from lrsched_tools.logs import estimate

    slots, (start, minutes, breaks) = arguments.slots, clock_from(arguments)
    session = [slots, start, minutes]
    if session.count(None) in (1, 2) or (breaks and None in session):
        raise ValueError("rates per slot need all of --slots, --start and --slot-minutes")
    found = estimate(**{name: getattr(arguments, name) for name in signature(estimate).parameters})
    result, text = found.to_dict(), found.summary()
    if None not in session:
        starts = chain(*session_starts(slots, start, minutes, breaks))
        result["per_slot"] = found.rates_at(map(clock_time, starts))
        pauses = "".join(f" --break {quote(span)}" for span in breaks)
        rates = result["per_slot"] if found.by_hour is not None else [found.no_show]
        text += (
            f"\n\nFor a booking template:\nlrsched solve --slots {slots} --start {quote(start)} "
            f"--slot-minutes {minutes}{pauses} --no-show "
        ) + ",".join(f"{rate:.3f}" for rate in rates)
    if isinstance(sys.stdout, io.TextIOWrapper):  # the log's script may not be the terminal's
        sys.stdout.reconfigure(errors="backslashreplace")
    print(json.dumps(result, indent=2) if arguments.json else text, flush=True)
    for note in found.notes:
        print("Note:", note, file=sys.stderr)
