"""What a column's name or a cell's value means, by the lists in ``vocabulary.toml``.

Words are compared by their `key`, so "No-Show", " no show " and "NO_SHOW" are one word.
"""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache
from importlib.resources import files

import numpy as np
import pandas as pd

VOCABULARY = tomllib.loads((files("lrsched_tools.logs") / "vocabulary.toml").read_text("utf-8"))
_LONGEST_PHRASE = 8  # words
_SIGNS = {"%": " percent ", "#": " number ", r"\bno(\. ?(?=\w)| of\b)": "number of "}


def text(value: object) -> str:
    """A cell as one tidy line. A spreadsheet's 1.0 is "1", and a missing value is ""."""
    if isinstance(value, str) and value.isascii() and value.isprintable():
        return "" if value == r"\N" else " ".join(value.split())  # a database's null
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, str) and pd.isna(value):
        return ""
    line = unicodedata.normalize("NFKC", re.sub(r"\x1b\[[\d;]*m", "", str(value)))
    return " ".join("".join(c if c.isprintable() else " " for c in line).split())


def key(value: object) -> str:
    """A cell without letter case, accents, spaces or punctuation."""
    plain = text(value).casefold()
    if re.fullmatch(r"[-+]?\d+([.,]\d+)?", plain):  # -1 and 0.1 must not become 1 and 01
        return re.sub(r"^0+(?=\d)|[.,]0+$", "", plain)
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", plain))) or plain


def keys(words: str) -> set[str]:
    """The keys of a comma-separated list."""
    return {key(word) for word in words.split(",") if word.strip()}


def tokens(name: str) -> list[str]:
    """The words of a text: "AppointmentDay" has two. Each Chinese character is one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?=[一-鿿])|(?<=[一-鿿])", " ", text(name))
    return [key(word) for word in re.findall(r"[^\W\d_]+|\d+", spaced)]


def each(column: pd.Series, read: Callable[[str], object] = str) -> np.ndarray:
    """What ``read`` makes of every cell's text. Each distinct text is read only once."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return np.array([read(text(value)) for value in values], object)[codes]


def sample(table: pd.DataFrame, rows: int = 2000) -> pd.DataFrame:
    """Enough rows to tell what each column holds."""
    return table.iloc[np.random.default_rng(0).choice(len(table), min(rows, len(table)), False)]


YES, NO, TOTALS, NEGATIONS = (
    keys(VOCABULARY["words"][name]) for name in ("yes", "no", "totals", "negations")
)
FLAGS = YES | NO


class Phrases:
    """Lists of phrases by kind, to be looked for in a text."""

    def __init__(self, lists: dict[str, str]) -> None:
        self.order = list(lists)
        entries = [(p.strip(), kind) for kind in lists for p in lists[kind].split(",") if p.strip()]
        self.whole = {key(phrase.removeprefix("=")): kind for phrase, kind in entries}
        self.parts = {key(phrase): kind for phrase, kind in entries if phrase[0] != "="}
        self.stems = [key(phrase) for phrase, _ in entries if phrase[-1] == "*"]
        by_length = sorted(self.parts, key=len, reverse=True)
        self.piece = re.compile("|".join(p + r"\w*" * (p in self.stems) for p in by_length))

    def find(self, value: str) -> Iterator[tuple[str | None, str]]:
        """The kind and key of each phrase in turn. Any other word has the kind None."""
        for sign, word in _SIGNS.items():
            value = re.sub(sign, word, value, flags=re.IGNORECASE)
        if key(value) in self.whole:
            yield self.whole[key(value)], key(value)
            return
        rest = [piece for word in tokens(value) for piece in self._split(word)]
        while rest:
            sizes = range(min(len(rest), _LONGEST_PHRASE), 1, -1)
            size = next((n for n in sizes if "".join(rest[:n]) in self.parts), 1)
            phrase, rest = "".join(rest[:size]), rest[size:]
            yield self.parts.get(phrase), phrase

    def _split(self, word: str) -> list[str]:
        """Part words that are run together, as in "apptdate", and cut each to its stem."""
        pieces = self.piece.findall(word)
        pieces = pieces if "".join(pieces) == word else [word]
        return [next(filter(piece.startswith, self.stems), piece) for piece in pieces]


_STATUSES = Phrases(VOCABULARY["statuses"])
_COLUMNS = Phrases(VOCABULARY["columns"] | {"missed": VOCABULARY["statuses"]["missed"]})


@lru_cache(4096)
def status(value: str) -> str | None:
    """What a status means, whatever stands around it ("3 - Checked Out"), or None if in doubt."""
    found, before = [], ["", ""]
    for kind, phrase in _STATUSES.find(value):
        if kind:
            found.append("unclear" if NEGATIONS.intersection(before[-2:]) else kind)
        before.append(phrase)
    if found[:1] == ["attended"] and "missed" in found:  # unlike "No show (billed)"
        return None
    first = min(found, key=_STATUSES.order.index, default="unclear")
    return None if first == "unclear" else first


def is_plain(value: str) -> bool:
    """Whether a cell holds a status and nothing that could be personal: "3 - Patient arrived"."""
    found = list(_STATUSES.find(value))
    rest = [word for kind, word in found if not kind]
    harmless = all(_COLUMNS.parts.get(w) == "filler" or (w.isdigit() and len(w) < 3) for w in rest)
    return key(value) in FLAGS or (len(rest) < len(found) and harmless)


def kinds(name: str) -> set[str | None]:
    """The kinds of word in a column's name. None stands for those that we do not know."""
    return {
        "not" if not kind and phrase in NEGATIONS else kind
        for kind, phrase in _COLUMNS.find(name)
        if kind != "filler" and not phrase.isdigit()
    }


@lru_cache(4096)
def role(name: str) -> str | None:
    """What a column holds, to judge by its name: one of the vocabulary's kinds of column."""
    found = kinds(name)
    first = next((kind for kind in _COLUMNS.order if kind in found), None)
    first = "cancelled" if first == "moved" else first
    # "Intake completed" is not attendance, nor "Surgery date" surely the appointment's.
    doubtful = None in found and first in ("attended", "when", "count", "scheduled")
    if "not" in found and first in ("attended", "cancelled") and not doubtful:
        return "missed" if first == "attended" else None
    return None if doubtful else first
