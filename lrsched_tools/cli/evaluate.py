"""``lrsched evaluate``: what a given schedule is worth."""

import argparse
from typing import Any

from lrsched import evaluate
from lrsched.sessions import evaluate_sessions
from lrsched_tools.cli.options import add_clinic_flags, as_json, clinic_from, clock_from, numbers
from lrsched_tools.cli.template import add_template_flags, show_template, wants_template


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "evaluate",
        help="compute a schedule's utility, waits and overtime",
        description="Compute a schedule's utility, waits and overtime.",
        epilog="example: lrsched evaluate 2 1 1 2 --no-show 0.4",
    )
    parser.add_argument("schedule", nargs="+", type=numbers, help="patients booked in each slot")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_clinic_flags(parser)
    add_template_flags(parser)
    parser.set_defaults(handler=_evaluate)


def _evaluate(arguments: argparse.Namespace) -> None:
    schedule = [booked for part in arguments.schedule for booked in part]
    clinic = clinic_from(arguments, len(schedule))
    if wants_template(arguments, clinic.slots):
        result = evaluate_sessions(clinic, schedule, *clock_from(arguments))
        show_template(arguments, clinic, result)
    else:
        result = evaluate(clinic, schedule)
        print(as_json(result) if arguments.json else result)
