"""Who came: which column says so, and what each of its values means."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from shlex import quote

import numpy as np
import pandas as pd

from lrsched_tools.logs import privacy, words

COUNTED = ["attended", "missed"]
SETTLE = "say what its values mean with --missed VALUE, --attended VALUE and --exclude VALUE"
_OR_COUNTS = (
    "if columns hold counts, name them with --missed COLUMN, and --attended COLUMN or "
    "--total-column COLUMN"
)
_OPPOSITE = {"attended": "missed", "missed": "attended"}
_STAMP = re.compile(r"\d[-/.:h]\d|\d{4}")
_NO_DATE = re.compile(r"(\d\d?[-/.]\d\d?[-/.])?(0000|0001|1899|1900|1970|9999)([-/ ]|$)")


def cells(table: pd.DataFrame, name: str) -> np.ndarray:
    """A column's texts. In one like ``cancelled_at`` or ``arrived_at``, any time means yes."""

    def tick(cell: str) -> str:
        if _NO_DATE.match(cell):  # a database's stand-in for an empty cell
            return ""
        return "(a time)" if _STAMP.search(cell) and not re.search(r"[^\W\d]{4}", cell) else cell

    return words.each(table[name], tick if words.role(name) in (*COUNTED, "cancelled") else str)


def tally(values: np.ndarray) -> dict[str, int]:
    """How many rows hold each text."""
    return Counter(values.tolist())


def among(values: np.ndarray, *wanted: str) -> np.ndarray:
    """Which rows hold one of the texts."""
    return pd.Series(values, dtype=object).isin(wanted).to_numpy(copy=True)


def has_nhs_codes(name: str, values: Iterable[str]) -> bool:
    """Whether a column holds the NHS's codes, in which 5 is attended and 3 is missed."""
    codes = set(map(words.key, values)) - {""}
    return "attend" in words.key(name) and "5" in codes and codes <= words.VOCABULARY["nhs"].keys()


def interpret(name: str, counts: Mapping[str, int], told: Mapping[str, str]) -> dict[str, str]:
    """The meaning of each value in a column: attended, missed, a reason to exclude it, or "".

    ``told`` holds the meanings that the user gave, by key. They outrank the vocabulary.
    """
    keys = {value: words.key(value) or "blank" for value in counts}
    # Yes and no mean nothing alone: the column's name, or the user, gives their polarity.
    yes = role = words.role(name)
    for word, meaning in told.items():
        if word in words.FLAGS and meaning in COUNTED:
            yes = meaning if word in words.YES else _OPPOSITE[meaning]
    known: dict[str, str] = {}
    larger = {word for word in keys.values() if word.isdecimal() and word not in words.FLAGS}
    if has_nhs_codes(name, counts):
        known = words.VOCABULARY["nhs"]
    elif yes in _OPPOSITE and len(larger) <= (not name.lower().endswith("s")):  # else counts
        known = dict.fromkeys(words.YES, yes) | dict.fromkeys(words.NO, _OPPOSITE[yes])
        if role == yes and set(keys.values()) <= {"x", "s", "n", "blank"}:  # a tick, or sim
            known |= {"x": yes, "s": yes}
    elif role == "cancelled":  # whatever is written here, such as a reason, marks the row
        for value, word in keys.items():
            usual = counts[value] > sum(counts.values()) / 2 and not words.is_plain(value)
            if word in words.NO or "notcancel" in word or (usual and "" not in counts):
                known[word] = "blank"
            elif word in words.YES or not (
                words.is_plain(value) or words.status(value) == "missed"
            ):
                known[word] = "cancelled"
    meanings = {v: told.get(k) or known.get(k) or words.status(v) or "" for v, k in keys.items()}
    absent = _OPPOSITE.keys() - meanings.values()
    strange = {keys[value] for value in counts if not meanings[value]}
    if len(absent) == len(strange) == 1 and _OPPOSITE[min(absent)] in told.values():
        # The user named one of two codes, so the other is its opposite.
        return {value: meaning or min(absent) for value, meaning in meanings.items()}
    return meanings


def ranks(table: pd.DataFrame) -> dict[str, int]:
    """How well each likely column says who came, by its name and its values.

    3 has a status for both outcomes, 2 is a yes or no, 1 tells a part, and 0 has only the name.
    """
    found = {}
    sample = words.sample(table)
    for name in table:
        role, counts = words.role(name), tally(cells(sample, name))
        named = role in (*COUNTED, "status")
        if len(counts) > 30 and not named:
            continue
        meanings = interpret(name, counts, {})
        if not named:  # "missed period" is a reason for a visit
            meanings = {value: why * words.is_plain(value) for value, why in meanings.items()}
        decided = {value: why for value, why in meanings.items() if why in COUNTED}
        flags = [value for value in decided if words.key(value) in words.FLAGS]
        if not named and sum(counts[v] for v in counts if meanings[v]) <= len(sample) / 2:
            continue
        if flags:
            found[name] = 1 if "(a time)" in flags else 2
        elif len(set(decided.values())) == 2:
            found[name] = 0 if role == "other" else 3
        elif named or (role != "other" and "missed" in decided.values()):
            found[name] = int(named and bool(decided))
    return found


def choose_column(table: pd.DataFrame, rank: dict[str, int]) -> str:
    """The column that says best who came."""
    if any(rank.values()) or len(rank) == 1:
        order = {n: (rank[n], words.role(n) == "missed", words.role(n) == "status") for n in rank}
        return max(order, key=lambda name: order[name])
    # In a language that we do not know, it is among the columns with only a few values.
    few = {name: tally(cells(table, name)) for name in rank or table if privacy.has_header(table)}
    held = "".join(
        f"{name!r} holds {privacy.list_values(name, counts)}; "
        for name, counts in few.items()
        if rank or (1 < len(counts) < 9 and not words.role(name) and privacy.codes(name, counts))
    )
    problem = "the attendance column is ambiguous" if rank else "the log has no attendance column"
    raise ValueError(
        f"{problem} (columns: {privacy.list_columns(table)}); {held}if one says who came, name it "
        f"with --column, and {SETTLE}; {_OR_COUNTS}"
    )


def by_key(stated: Mapping[str, Sequence[object]]) -> dict[str, str]:
    """The meaning that the user gave to each value."""
    told: dict[str, str] = {}
    for meaning, values in stated.items():
        for word in (words.key(value) or "blank" for value in values):
            if told.setdefault(word, meaning) != meaning:
                raise ValueError(f"{word!r} is given two meanings; give each value one")
    return told


def check(
    name: str, values: np.ndarray, outcomes: np.ndarray, told: bool, notes: list[str]
) -> None:
    """Refuse if the rows that are still unread could hold all of one outcome, or are most."""
    absent = _OPPOSITE.keys() - set(pd.unique(outcomes))
    other = min(absent, default="")
    found = privacy.list_values(name, tally(values))
    marks = {words.key(value) for value in tally(values[among(outcomes, *COUNTED)])}
    # Some logs mark only the missed, or only those who came, and leave the rest as booked.
    unmarked = tally(values[(outcomes == "blank") | (outcomes == "overdue")])
    only_marks = other == "attended" or "" in unmarked and marks <= words.YES | {"x"}
    if unmarked and len(absent) == 1 and only_marks and not marks & words.NO:
        shown = [quote(value or "blank") for value in privacy.codes(name, unmarked)]
        rest = " ".join(shown) or "VALUE"
        raise ValueError(
            f"the unmarked rows of column {name!r} are ambiguous, as it holds only {found}; "
            f"add --{other} {rest}, or --exclude {rest}"
        )
    strange = tally(values[outcomes == ""])
    if strange and (absent or (sum(strange.values()) > len(values) / 2 and not told)):
        remedy = f"{SETTLE}; {_OR_COUNTS}" if all(map(str.isdigit, strange)) else SETTLE
        raise ValueError(f"the values of column {name!r} are ambiguous: {found}; {remedy}")
    if strange:
        notes.append(
            f"Excluded as unknown, in column {name!r}: {privacy.list_values(name, strange)}; "
            f"to count them, {SETTLE}."
        )


def spellings(name: str, values: np.ndarray, told: Mapping[str, str]) -> tuple[str, ...]:
    """The distinct values to show as read one way. Free text is not shown."""
    counts: Counter[str] = Counter()
    first: dict[str, str] = {}
    for value, rows in tally(values).items():
        counts[first.setdefault(words.key(value), value)] += rows
    safe = {*privacy.codes(name, counts), *(first[word] for word in told if word in first)}
    shown = [first[word] or "blank" for word in sorted(first) if first[word] in safe]
    return (*shown, *["(other wordings)"] * (len(shown) < len(first)))
