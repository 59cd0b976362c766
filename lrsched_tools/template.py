"""A schedule as a receptionist sees it: clock times, patients per slot, and minutes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from textwrap import fill

import numpy as np

from lrsched.clock import Breaks, clock_time, session_starts, slots_between
from lrsched.clock import minute_of_day as minute_of_day
from lrsched.clock import slot_starts as slot_starts
from lrsched.model import checks
from lrsched.model.clinic import Clinic, per_slot
from lrsched.model.evaluation import evaluate
from lrsched.model.service import service_from_moments
from lrsched.rules import one_per_slot
from lrsched.sessions import evaluate_sessions, split_day
from lrsched.wording import counted

__all__ = [
    "USUAL_CV",
    "Break",
    "Outlook",
    "Template",
    "booking_template",
    "outlook",
    "slots_between",
]

#: The standard deviation of a consultation's length over its mean, where nobody has measured it.
USUAL_CV = 0.5


@dataclass(frozen=True)
class Outlook:
    """What to expect of a schedule on an average day. Doctors' minutes are added together.

    Attributes
    ----------
    booked, patients_seen
        The patients booked, and the expected number seen.
    mean_wait_minutes
        The mean wait of a patient who comes.
    overtime_minutes, overtime_probability, idle_minutes
        The expected overtime, the chance of any, and the expected idle time.

    Examples
    --------
    >>> outlook(Clinic(slots=2, no_show=0.5), [2, 1], "08:30", 20).rows()["Patients seen"]
    '1.5'
    """

    booked: int
    patients_seen: float
    mean_wait_minutes: float
    overtime_minutes: float
    overtime_probability: float
    idle_minutes: float

    def rows(self) -> dict[str, str]:
        """Each figure, rounded, under a plain label."""
        return {
            "Patients booked": str(self.booked),
            "Patients seen": f"{self.patients_seen:.1f}",
            "Mean wait (minutes)": f"{self.mean_wait_minutes:.1f}",
            "Overtime (minutes)": f"{self.overtime_minutes:.1f}",
            "Chance of overtime": f"{self.overtime_probability:.0%}",
            "Idle time (minutes)": f"{self.idle_minutes:.1f}",
        }


@dataclass(frozen=True)
class Break:
    """A break, and the chances that the session before it runs into it and outlasts it.

    Attributes
    ----------
    begins, ends
        Its clock times.
    overrun_probability, outlast_probability
        The chance that work is left when it begins, and when it ends.

    Examples
    --------
    >>> day = booking_template(Clinic(slots=2, no_show=0.5), [2, 1], "08:30", 20, "08:50-09:00")
    >>> day.breaks[0].overrun_probability
    0.25
    """

    begins: str
    ends: str
    overrun_probability: float
    outlast_probability: float

    def __str__(self) -> str:
        chances = (
            f"The session before the {self.begins} break overruns on "
            f"{_share(self.overrun_probability)} of days, and outlasts the break on "
            f"{_share(self.outlast_probability)}."
        )
        caveat = " The next session then starts late, which the figures leave out."
        return chances + caveat if self.outlast_probability >= 0.01 else chances


@dataclass(frozen=True, repr=False)
class Template:
    """A booking template, made by `booking_template`.

    Attributes
    ----------
    times, schedule
        When each slot starts, and how many patients to book in it.
    closes
        When the last slot ends.
    outlook, one_per_slot
        What to expect of this template, and of booking one patient per doctor and slot.
    breaks
        One :class:`Break` for each.
    warnings
        What to know before using the template, in plain words.
    even
        Whether the figures take every consultation to be equally long.
    if_uneven
        If they do, the same template with lengths whose standard deviation is half their mean.
        Its waits are the ones to expect. None with several doctors, which the model cannot do.

    Examples
    --------
    >>> day = booking_template(Clinic(slots=2, no_show=0.5), [2, 1], "08:30", 20, "08:50-09:00")
    >>> day.times, day.closes
    (('08:30', '09:00'), '09:20')
    """

    times: tuple[str, ...]
    schedule: tuple[int, ...]
    closes: str
    outlook: Outlook
    one_per_slot: Outlook
    breaks: tuple[Break, ...] = ()
    warnings: tuple[str, ...] = ()
    even: bool = False
    if_uneven: "Template | None" = None

    def comparison(self) -> dict[str, dict[str, str]]:
        """The two outlooks as columns of text, ready for ``pandas.DataFrame``."""
        return {"This template": self.outlook.rows(), "One per slot": self.one_per_slot.rows()}

    def lines(self) -> list[tuple[str, int | Break]]:
        """The day in order: each time, with the patients to book or the break that begins."""
        lines: list[tuple[str, int | Break]] = []
        before = {pause.ends: pause for pause in self.breaks}
        for time, booked in zip(self.times, self.schedule, strict=True):
            if time in before:
                lines.append((before[time].begins, before[time]))
            lines.append((time, booked))
        return lines

    def to_csv(self) -> str:
        """The text of a CSV file with the columns ``time`` and ``patients``."""
        return "time,patients\n" + "".join(map("{},{}\n".format, self.times, self.schedule))

    def __repr__(self) -> str:
        slots = (f"{t}  {'break' if isinstance(n, Break) else n:>8}" for t, n in self.lines())
        columns = self.comparison()
        row = "{:<19}{:>15}{:>14}".format
        figures = (row(k, *(column[k] for column in columns.values())) for k in self.outlook.rows())
        notes = [*map(str, self.breaks), *self._about_lengths(), *self.warnings]
        parts = [
            "\n".join(["Time   Patients", *slots, f"{self.closes}     close"]),
            "\n".join([row("", *columns), *figures]),
            *(fill(note, 80) for note in notes),
        ]
        return "\n\n".join(parts)

    def _about_lengths(self) -> list[str]:
        if not self.even:
            return []
        caveat = "These figures take every consultation to be equally long. Real ones vary, so"
        if self.if_uneven is None:
            return [f"{caveat} expect longer waits. The model cannot say how much longer here."]
        ours, usual = self.if_uneven.outlook, self.if_uneven.one_per_slot
        sentences = [
            f"{caveat} expect a mean wait of {counted(ours.mean_wait_minutes, 'minute')} (one per "
            f"slot: {usual.mean_wait_minutes:.0f}) and {counted(ours.overtime_minutes, 'minute')} "
            "of overtime, if their standard deviation is half their mean."
        ]
        for pause in self.if_uneven.breaks:
            days = _share(pause.outlast_probability)
            sentences.append(
                f"An overrun then outlasts the {pause.begins} break on {days} of days."
            )
        return [" ".join(sentences)]


def outlook(
    clinic: Clinic, schedule: Sequence[int], start: str, slot_minutes: int, breaks: Breaks = ()
) -> Outlook:
    """What to expect of a schedule on an average day, in minutes.

    Parameters
    ----------
    clinic, schedule, start, slot_minutes, breaks
        As for `booking_template`.

    Returns
    -------
    Outlook
        The patients seen, their mean wait, and the overtime and idle time.

    Examples
    --------
    >>> outlook(Clinic(slots=2, no_show=0.5), [2, 1], "08:30", 20).overtime_minutes
    2.5
    """
    day = evaluate_sessions(clinic, schedule, start, slot_minutes, breaks)
    return Outlook(
        booked=sum(day.schedule),
        patients_seen=day.patients_seen,
        mean_wait_minutes=day.mean_wait * slot_minutes,
        overtime_minutes=day.overtime * slot_minutes,
        overtime_probability=day.overtime_probability,
        idle_minutes=day.idle_time * slot_minutes,
    )


def booking_template(
    clinic: Clinic, schedule: Sequence[int], start: str, slot_minutes: int, breaks: Breaks = ()
) -> Template:
    """Put a schedule on the clock, and say in minutes what to expect of it.

    Parameters
    ----------
    clinic, schedule
        As for :func:`lrsched.evaluate`.
    start
        When the first slot starts, such as ``"08:30"``.
    slot_minutes
        The length of a slot.
    breaks
        As for :func:`lrsched.sessions.solve_sessions`, which finds the schedule for such a day.

    Returns
    -------
    Template
        The clock times, and the outlook beside that of booking one patient per slot.

    Raises
    ------
    ValueError
        If the schedule, the times or the breaks do not fit the clinic's slots.

    Examples
    --------
    >>> template = booking_template(Clinic(slots=2, no_show=0.5), [2, 1], "08:30", 20)
    >>> print(template.to_csv(), end="")
    time,patients
    08:30,2
    08:50,1
    >>> template.outlook.overtime_minutes
    2.5
    """
    sessions = split_day(clinic, start, slot_minutes, breaks)
    starts = session_starts(clinic.slots, start, slot_minutes, breaks)
    schedule = checks.bookings(schedule, clinic.slots)
    times = tuple(map(clock_time, chain(*starts)))

    pauses = tuple(
        _break_between(session, schedule[slots], before, after)
        for (session, slots), (before, after) in zip(sessions, pairwise(starts), strict=False)
    )
    parts = [slots for _, slots in sessions]
    template = Template(
        times=times,
        schedule=schedule,
        closes=clock_time(starts[-1].stop),
        outlook=outlook(clinic, schedule, start, slot_minutes, breaks),
        one_per_slot=outlook(clinic, one_per_slot(clinic), start, slot_minutes, breaks),
        breaks=pauses,
        warnings=(*_crowding(clinic, schedule, times, parts), *_closed_slots(clinic, times, parts)),
        even=clinic.service is None or np.count_nonzero(clinic.service) == 1,
    )
    if template.even and clinic.doctors == 1:
        with suppress(ValueError):  # Too large to follow in minutes: the template says so.
            uneven = booking_template(_uneven(clinic), schedule, start, slot_minutes, breaks)
            template = replace(template, if_uneven=uneven)
    return template


def _slots_per_visit(clinic: Clinic) -> float:
    service = clinic.service or (0, 1)
    return sum(units * chance for units, chance in enumerate(service)) / (clinic.slot_length or 1)


def _uneven(clinic: Clinic, units: int = 15) -> Clinic:
    """The clinic with consultations that vary. It has no costs, as only its times are used."""
    service = service_from_moments(units * _slots_per_visit(clinic), USUAL_CV)
    return clinic.replace(
        service=service, slot_length=units, benefit=0, wait_cost=0, overtime_cost=0
    )


def _break_between(session: Clinic, schedule: Sequence[int], before: range, after: range) -> Break:
    day = evaluate(session, schedule)
    # The most work that can be finished within the break.
    minutes, slot_minutes = after.start - before.stop, before.step
    cleared = minutes * (session.slot_length or 1) // slot_minutes * session.doctors
    outlasts = min(float(day.queue[-1][cleared + 1 :].sum()), 1.0)
    return Break(
        clock_time(before.stop), clock_time(after.start), day.overtime_probability, outlasts
    )


def _crowding(
    clinic: Clinic, schedule: Sequence[int], times: Sequence[str], sessions: list[slice]
) -> list[str]:
    """A warning, if overtime pays for itself and patients are heaped at the end of a session."""
    cost = clinic.overtime_cost
    per_slot_late = checks.cost_at("overtime_cost", cost, 1) if callable(cost) else cost
    if per_slot_late * _slots_per_visit(clinic) >= clinic.benefit * (1 - 1e-4):
        return []
    crowds = []
    for slots in sessions:
        booked = [(n, time) for n, time in zip(schedule[slots], times[slots], strict=True) if n]
        if booked and booked[-1][0] > clinic.doctors:
            crowds.append("{} patients at {}".format(*booked[-1]))
    warning = (
        f"The last slot is crowded: {' and '.join(crowds)}. At these costs an hour of overtime "
        "costs less than the visits it yields, so it pays to run late. If you do not want that, "
        "raise the cost of overtime or limit the bookings per slot."
    )
    return [warning] if crowds else []


def _closed_slots(clinic: Clinic, times: Sequence[str], sessions: list[slice]) -> list[str]:
    """A warning, if slots in the middle of a session are closed, as if to make a break."""
    caps = per_slot(clinic, "max_per_slot")
    for slots in sessions:
        bookable = [j for j in range(slots.start, slots.stop) if caps[j] != 0]
        for before, after in pairwise(bookable):
            if after > before + 1:
                return [
                    f"Nobody is booked from {times[before + 1]} to {times[after]}, but these "
                    "figures have the doctor working then. If not, plan that time as a break."
                ]
    return []


def _share(chance: float) -> str:
    """A percentage that never rounds a small risk to none."""
    if 0 < chance < 0.001:
        return "under 0.1%"
    return f"{chance:.0%}" if chance == 0 or 0.095 < chance < 0.995 else f"{chance:.1%}"
