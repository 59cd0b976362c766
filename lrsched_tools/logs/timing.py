"""Which columns say when: each row's date, time of day, lead time and length of consultation."""

import re

import numpy as np
import pandas as pd

from lrsched_tools.logs import dates, words

_DATED = ("when", "scheduled", "booked", "began", "end")
_WANTED = {
    "date": "appointment dates like 2024-03-31",
    "time": "appointment times like 13:20",
    "booked": "booking dates like 2024-03-31",
}
_LENGTH = re.compile(r"(?:0 days )?(\d+):(\d\d)(?::(\d\d)[\d.]*)?|(?:PT)?([\d]+[.,]?\d*) ?(\w*)\.?")


def is_round(minutes: pd.Series) -> bool:
    """Whether times or lengths look booked. Those that a clock recorded take any value."""
    minutes = minutes.dropna()
    repeated = minutes.nunique() < len(minutes) / 2 and (minutes % 1 == 0).all()
    spaced = repeated and 1 not in np.diff(np.unique(minutes))
    return bool(spaced or (minutes % 5 == 0).mean() > 0.7)


def find_columns(table: pd.DataFrame, named: dict[str, str], notes: list[str]) -> dict[str, str]:
    """The columns for "date", "time" and "booked": those ``named``, or else the best that fit."""
    sample = words.sample(table, 200)
    roles = {name: words.role(name) for name in table}
    days, times = {}, {}
    for name in table:
        dated = roles[name] in _DATED or name in named.values()
        cut = dates.halves(sample[name], dated)
        day = dates.to_dates(cut["day"], True).fillna(dates.to_dates(cut["day"], False))
        # A column known only by its cells must be nearly full, and not span a lifetime of births.
        least = 0 if dated else 0.9
        if day.notna().mean() > least and (dated or (day.max() - day.min()).days < 4000):
            days[name] = day
        if (cut["minute"] > (0 if dated else 120)).mean() > least:
            times[name] = cut["minute"]
    for use, name in named.items():
        if name not in (times if use == "time" else days):
            raise ValueError(f"--{use}-column needs {_WANTED[use]}, and {name!r} has none")
    used = dict(named)

    def having(fits: dict[str, pd.Series], *wanted: str | None) -> list[str]:
        return [name for name in fits if roles[name] in wanted and name != used.get("booked")]

    def planned(names: list[str]) -> list[str]:
        return [name for name in names if name not in times or is_round(times[name])]

    def choose(use: str, fits: dict[str, pd.Series], names: list[str]) -> None:
        names = [name for name in names if "utc" not in words.tokens(name)] or names
        names = planned(names) or names
        if use in used or not names:
            return
        if not all(fits[name].equals(fits[names[0]]) for name in names):
            notes.append(f"The {use} column is ambiguous: choose from {names} with --{use}-column.")
            return
        if roles[names[0]] != "when" and use != "booked" and names[0] not in used.values():
            notes.append(f"{names[0]!r} is taken as the appointment's {use}; see --{use}-column.")
        used[use] = names[0]

    sure = [name for name in days if name in having(days, "when") or name == used.get("time")]
    choose("date", days, sure or planned(having(days, "scheduled")) or planned(having(days, None)))
    spare = {name: day for name, day in days.items() if name not in used.values()}
    if "date" in used:
        choose("booked", spare, having(spare, "booked") or having(spare, "scheduled"))
    own = [name for name in times if name == used.get("date")]
    bare = {name: times[name] for name in times if name not in days}
    if roles.get(used.get("booked", "")) == "scheduled":  # "booking time" goes with "booking date"
        bare = {name: bare[name] for name in bare if roles[name] != "scheduled"}
    likely = planned(having(bare, "scheduled"))
    choose("time", times, planned(having(times, "when")) or likely or having(times, "when") or own)
    choose("time", times, planned(having(bare, None)))

    if "date" not in used:
        used.pop("booked", None)
    unread = [n for n in table if roles[n] == "when" and n not in days and n not in times]
    free = [n for n in having(spare, "booked", "scheduled", "began", None) if n not in own]
    earlier = [n for n in free if "date" in used and (days[n] < days[used["date"]]).mean() > 0.3]
    unused = {
        "date": free + unread,
        "time": having(bare, "began", "scheduled", None) + unread,
        "booked": earlier,
    }
    for use in unused:
        if unused[use] and use not in used:
            notes.append(
                f"Not used: {unused[use]}. If one holds {_WANTED[use]}, give --{use}-column."
            )
    return used


def read_times(
    table: pd.DataFrame,
    used: dict[str, str],
    named: dict[str, str],
    day_first: bool | None,
    zone: str | None,
    notes: list[str],
) -> pd.DataFrame:
    """Each row's ``day``, ``minute`` of the day and ``lead`` in days, as far as the log has them.

    ``label`` tells the days apart, and ``earliest`` bounds them, even if their order is ambiguous.
    """
    halves = {name: dates.halves(table[name]) for name in dict.fromkeys(used.values())}
    texts = [cut["day"] for cut in halves.values()]
    orders = dates.possible_orders(texts, notes) if day_first is None else [day_first]
    rows = pd.DataFrame({"earliest": pd.NaT}, index=range(len(table)))
    day, minute = {}, {}
    for name, cut in halves.items():
        day[name], minute[name] = dates.to_dates(cut["day"], orders[0]), cut["minute"]
        stated = dates.offsets(table[name])
        shift = dates.midnight_shift(day[name], minute[name], "Z" in stated)
        if zone and stated <= {"Z"} and minute[name].any():
            if day[name].isna().all() or len(orders) > 1:
                raise ValueError(f"--time-zone needs a clear date with each time in {name!r}")
            day[name], minute[name] = dates.from_utc(day[name], minute[name], zone)
        elif shift is not None and stated <= {"Z"} and name != named.get("time"):
            notes.append(
                f"{name!r} holds the same time on every date. It is taken as local midnight in "
                "UTC, not a time of day; --time-column or --time-zone says otherwise."
            )
            day[name], minute[name] = day[name] + shift, minute[name] * 0
        elif "Z" in stated and name == used.get("time"):
            notes.append(f"The times in {name!r} are UTC; for local ones, give --time-zone NAME.")
    if "time" in used and minute[used["time"]].any():
        # Midnight is how exports write a date that has no time.
        rows["minute"] = minute[used["time"]].replace(0, np.nan)
    else:
        used.pop("time", None)
    if name := used.get("date", ""):
        rows["label"] = halves[name]["day"]
        rows["earliest"] = np.fmin(day[name], dates.to_dates(rows["label"], orders[-1]))
        if len(orders) == 1:
            rows["day"] = day[name]
        if len(orders) == 1 and "booked" in used:
            rows["lead"] = (day[name] - day[used["booked"]]).dt.days
    return rows.set_axis(table.index)


def read_lengths(
    table: pd.DataFrame, name: str | None, used: dict[str, str], notes: list[str]
) -> pd.Series | None:
    """Each consultation's minutes: measured ones if there are any, and otherwise those booked."""
    roles = {name: words.role(name) for name in table}
    starts = [n for n in table if roles[n] in ("began", "when") or "start" in words.tokens(n)]
    sources: list[tuple[str, ...]] = [(n,) for n in table if roles[n] == "duration"]
    sources += [(start, end) for end in table if roles[end] == "end" for start in starts]
    sample = words.sample(table, 500)
    found = {source: _minutes(sample, *source) for source in ([(name,)] if name else sources)}
    found = {
        source: minutes
        for source, minutes in found.items()
        if minutes.gt(0).sum() > minutes.lt(0).sum()
    }
    if name and not found:
        raise ValueError(f"--duration-column needs minutes like 12.5, and {name!r} has none")
    # From a booked start to a recorded end is the wait and the consultation together.
    mixed = [s for s in found if s[1:] and not is_round(found[s])]
    mixed = [s for s in mixed if is_round(dates.halves(sample[s[0]])["minute"])]
    found = {source: found[source] for source in found if source not in mixed}
    if mixed and all(map(is_round, found.values())):
        notes.append(f"{mixed[0][1]!r} gives no lengths: no column says when consultations began.")
    if not found:
        return None
    best = min(found, key=lambda source: (is_round(found[source]), found[source].median()))
    used |= dict(zip(("began", "ended") if best[1:] else ("duration",), best, strict=True))
    minutes = _minutes(table, *best)
    if not best[1:] and minutes.median() > 180:
        notes.append(f"The lengths in {best[0]!r} are taken to be seconds.")
        return minutes / 60
    return minutes


def _minutes(table: pd.DataFrame, name: str, end: str | None = None) -> pd.Series:
    if end:
        began, ended = (dates.halves(table[n])["minute"].replace(0, np.nan) for n in (name, end))
        return (ended - began).set_axis(table.index)

    def read(cell: str) -> float:
        if not (parts := _LENGTH.fullmatch(cell)):
            return np.nan
        if parts[4]:
            unit = re.search(r"^[hsm]|sec|hour|hrs", (parts[5] or f" {name}").lower())
            return float(parts[4].replace(",", ".")) * {"h": 60, "s": 1 / 60}.get(
                unit[0][0] if unit else "", 1
            )
        first, second = int(parts[1]), int(parts[2])
        in_hours = parts[3] or first < 2  # 0:15 is a quarter of an hour, and 12:30 is minutes
        return 60 * first + second + int(parts[3] or 0) / 60 if in_hours else first + second / 60

    return pd.Series(words.each(table[name], read), table.index, float)
