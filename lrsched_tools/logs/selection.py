"""Which rows count: those that ``--where`` picks, and each appointment only once."""

import calendar
from collections.abc import Iterable, Mapping
from shlex import quote

import pandas as pd

from lrsched_tools.logs import attendance, layout, privacy, words


def conditions(where: Mapping[str, object] | Iterable[object]) -> dict[str, tuple[str, ...]]:
    """The values asked for in each column."""
    if isinstance(where, Mapping):
        lists = {name: v if isinstance(v, list | tuple | set) else [v] for name, v in where.items()}
        return {name: tuple(map(words.text, values)) for name, values in lists.items()}
    wanted: dict[str, tuple[str, ...]] = {}
    for condition in filter(None, where):
        name, equals, value = (part.strip() for part in str(condition).partition("="))
        if not (name and equals):
            raise ValueError(f"--where takes COLUMN=VALUE, like weekday=Monday, not {condition!r}")
        name = next((n for n in wanted if words.key(n) == words.key(name)), name)
        wanted[name] = (*wanted.get(name, ()), value)
    return wanted


def labels(table: pd.DataFrame, name: str, rows: pd.DataFrame, flag: str) -> pd.Series:
    """Each row's group in one column, spelt as it first appears."""
    if words.key(name) == "weekday" and "weekday" not in map(words.key, table):
        if "day" not in rows:
            raise ValueError(f"{flag} weekday needs dates: give --date-column or --day-first")
        days = rows["day"].dt.day_of_week.fillna(-1).astype(int)
        named = pd.Categorical.from_codes(days, list(calendar.day_name))
        return pd.Series(named, rows.index, name="weekday")
    if name == "hour" and flag == "--by":
        raise ValueError("no column holds the time of day; if one does, give --time-column")
    name = layout.find(table, name)
    first: dict[str, str] = {}
    spelt = words.each(
        table[name].loc[rows.index],
        lambda value: first.setdefault(value.casefold().rstrip("."), value or "(blank)"),
    )
    return pd.Series(spelt, rows.index, name=name)


def pick(table: pd.DataFrame, rows: pd.DataFrame, name: str, values: Iterable[str]) -> pd.DataFrame:
    """The rows that hold one of the values in a column."""
    wanted = {words.key(value) or "blank": value for value in values}
    days = {w: d for w in wanted for d in calendar.day_name if w[2:] and d.lower().startswith(w)}
    if words.key(name) == "weekday" and "day" in rows and len(days) == len(wanted):
        wanted = {day.lower(): day for day in days.values()}
        table = table[[]]  # the log's own column may be in another language, or hold numbers
    groups = labels(table, name, rows, "--where")
    if wanted.keys() != {"blank"}:
        privacy.safe_groups(str(groups.name), groups.astype(str), rows["appointments"], "--where")
    keys = pd.Series(words.each(groups, words.key), rows.index)
    if missing := wanted.keys() - set(keys):
        found = privacy.list_values(name, attendance.tally(words.each(groups)))
        raise ValueError(f"no row has {name}={wanted[min(missing)]}; give --where one of {found}")
    return rows[keys.isin(wanted)]


def once_each(
    table: pd.DataFrame, rows: pd.DataFrame, name: str | None, order: list[str], notes: list[str]
) -> pd.DataFrame:
    """One row for each appointment. If its rows disagree, the outcome first in ``order`` stands."""
    patients = [column for column in table if privacy.is_patient(column)]
    named = [column for column in table if words.role(column) == "id"]
    ids = [name] if name else sorted(named, key=lambda column: len(words.key(column)) < 5)[:1]
    # Numbers may start again each day, and a bare "id" may be the patient's.
    when = ["label", "minute"] if not ids or words.key(ids[0]) == "id" else ["label"]
    when = [] if name else [part for part in when if part in rows]
    sure = name or "label" in when or (ids and words.key(ids[0]) != "id")
    ids = ids or patients[:1] * (len(when) == 2)
    if not (ids and sure):
        _note_repeats(table.loc[rows.index], rows, notes)
        return rows
    keys = rows[when].assign(id=table[ids[0]])
    keys = keys[keys["id"].duplicated(keep=False)]
    if patients and not name:
        keys = keys.assign(patient=table[patients[0]].loc[keys.index])
    keys = keys[words.each(keys["id"], _is_identifier).astype(bool)]
    rank = rows["outcome"][keys.index].map({why: i for i, why in enumerate(order)})
    keys = keys.loc[rank.sort_values(kind="stable").index]
    again = keys.duplicated()
    if again.any():
        clashes = (again & ~keys.assign(rank=rank).duplicated()).sum()
        notes.append(
            f"Rows that repeat an appointment in {ids[0]!r} are left out: {again.sum():,}; "
            f"--ignore {quote(ids[0])} counts them."
            + f" Where outcomes differ ({clashes:,}), {order[0]} comes first."
            * bool(clashes)
        )
    if ids[0] in named and keys["id"][~again].duplicated().any():
        notes.append(
            f"Rows with the same {ids[0]!r} but another date or patient are counted apart; "
            f"--id-column {quote(ids[0])} counts them once."
        )
    return rows.drop(keys.index[again])


def _is_identifier(cell: str) -> bool:
    rounded = "E+" in cell.upper()  # by a spreadsheet, so that many numbers look alike
    return not rounded and cell.lower() not in ("", "0", "-", "null", "n/a", "none")


def _note_repeats(table: pd.DataFrame, rows: pd.DataFrame, notes: list[str]) -> None:
    """Name any column that repeats as an appointment's number would: seldom, and within a day."""
    for name, top in table.head(1000).items():
        cells = pd.Series(words.each(top))
        codes = cells.str.fullmatch(r"[\w#-]*\d[\w-]*").all() and cells.nunique() > len(top) / 5
        if not codes or words.role(name) not in (None, "id") or privacy.is_patient(name):
            continue
        again = table[name].duplicated()
        if "label" in rows:
            fits = again.equals(rows[["label"]].assign(id=table[name]).duplicated())
        else:
            fits = privacy.is_personal(name)
        if fits and again.any():
            notes.append(
                f"Column {name!r} repeats in {again.sum():,} of the rows. If it numbers the "
                f"appointments, add --id-column {quote(name)}."
            )
