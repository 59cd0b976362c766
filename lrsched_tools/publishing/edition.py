"""The version of this copy of lrsched. Each edition has its own, or pip would decline the newer.

pyproject.toml takes the version from here, so this module needs only the standard library.
"""

import re
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version

from lrsched_tools.publishing import sources

#: A handed-out assignment asks for this. Raise it when one needs something new from the package.
RELEASE = "0.3"

_CONTENT = ("lrsched", "lrsched_tools", "pyproject.toml", *sources.PARTS)


@cache
def edition() -> str:
    """The release, then the time in UTC of the last change: 0.3.20260131093000."""
    if sources.INSTALLED:
        return version("lrsched")
    # An editable install's record would still give the edition of the day it was made.
    return f"{RELEASE}.{datetime.fromtimestamp(_last_change(), UTC):%Y%m%d%H%M%S}"


def at_least(needed: str) -> bool:
    """Whether this copy is as new as a release or an edition. Downloaded notebooks call this."""
    return _numbers(RELEASE) >= _numbers(needed) or _numbers(edition()) >= _numbers(needed)


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)]


def _last_change() -> float:
    """The last commit's time, which every clone agrees on, or else the newest file's."""
    committed = int(_git("log", "-1", "--no-show-signature", "--format=%ct") or 0)
    if committed and not _git("status", "--porcelain", "--", *_CONTENT):
        return committed
    files = (file for part in _CONTENT for file in sources.files_in(sources.ROOT / part))
    return max([committed, *(file.stat().st_mtime for file in files)])


def _git(*arguments: str) -> bytes:
    """What git prints, or nothing if there is no git, or the sources are not a clone."""
    if (sources.ROOT / ".git").exists():
        with suppress(OSError):
            return subprocess.run(["git", *arguments], cwd=sources.ROOT, capture_output=True).stdout
    return b""
