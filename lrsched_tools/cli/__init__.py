"""The ``lrsched`` command.

Each module in ``COMMANDS`` has ``register(commands)``, which adds its parser and sets ``handler``.
They import anything heavy inside the handler, so that ``lrsched solve`` starts quickly.
"""

import argparse
import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from lrsched_tools.publishing.edition import edition

COMMANDS: list[str] = [
    "solve",
    "evaluate",
    "estimate",
    "run",
    "book",
    "assign",
    "mark",
]
_PLAINER = {"−": "-", "–": "-", "≥": ">=", "≤": "<=", "×": "x", "…": "...", "±": "+/-"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lrsched: {message} (see `{self.prog} --help`)\n")


class _Version(argparse.Action):
    """In a clone the version comes from git, which the other commands should not wait for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        print("lrsched", edition())
        parser.exit()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """What to print for a character that the output's code page lacks: sigma for σ."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and character.isalpha():
        return name.rpartition("LETTER ")[2].lower(), error.start + 1
    escaped = character.encode("ascii", "backslashreplace").decode()
    return _PLAINER.get(character, escaped), error.start + 1


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    codecs.register_error("lrsched", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="lrsched")
    parser = _Parser(prog="lrsched", description="How many patients to book in each clinic slot.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        import_module(f"lrsched_tools.cli.{name}").register(commands)
    try:
        try:
            arguments = parser.parse_args(argv)
            return arguments.handler(arguments) or 0
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, TypeError, OSError) as mistake:
        print("lrsched:", " ".join(str(mistake).splitlines()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("lrsched: interrupted", file=sys.stderr)
        return 130
