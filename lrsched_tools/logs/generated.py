"""A generated appointment log, for readers who have none of their own."""

import numpy as np
import pandas as pd

from lrsched.clock import clock_time


def generate_log(rows: int = 3000, seed: int = 1, *, full_day: bool = False) -> pd.DataFrame:
    """Invent the log of a clinic that is open from 08:30 to 12:30. No patient in it is real.

    A quarter of the bookings are made on the day, and 5% of those are missed. The rest are
    missed 38% of the time before 09:00, and 4 points less in each later hour. Then 6% of all
    bookings are cancelled, and 1% lose their status.

    With ``full_day``, two doctors also work from 13:30 to 16:30, with one booking a slot. About an
    eighth are made on the day, no-shows rise from 22% to 38% with the lead time, and consultations
    last 13 minutes on average, with a standard deviation of half that.

    Parameters
    ----------
    rows, seed
        The number of appointments, and the seed of their random outcomes.
    full_day
        Whether to invent the larger clinic.

    Returns
    -------
    DataFrame
        A row for each appointment, as `estimate` reads it.

    Examples
    --------
    >>> list(generate_log(10))
    ['booked_on', 'appointment_date', 'appointment_time', 'visit_type', 'status']
    """
    random = np.random.default_rng(seed)
    if full_day:
        return _full_days(rows, random)
    day = random.choice(pd.bdate_range("2024-01-08", "2024-06-28").to_numpy(), rows)
    ahead = np.where(random.random(rows) < 0.25, 0, random.integers(1, 43, rows))
    times = pd.date_range("2024-01-08 08:30", periods=16, freq="15min")
    slot = random.integers(len(times), size=rows)
    no_show = np.where(ahead == 0, 0.05, 0.38 - 0.04 * (times.hour[slot] - 8))
    status = np.where(random.random(rows) < no_show, "Did not attend", "Attended")
    fate = random.random(rows)
    return pd.DataFrame(
        {
            "booked_on": day - pd.to_timedelta(ahead, "D"),
            "appointment_date": day,
            "appointment_time": times.strftime("%H:%M")[slot],
            "visit_type": random.choice(["New", "Follow-up"], rows),
            "status": np.select([fate < 0.06, fate < 0.07], ["Cancelled", ""], status),
        }
    )


def _full_days(rows: int, random: np.random.Generator) -> pd.DataFrame:
    times = [clock_time(minute) for minute in (*range(510, 750, 15), *range(810, 990, 15))]
    days = pd.bdate_range("2024-01-08", periods=rows // (2 * len(times)) + 1)
    slots = {
        "appointment_date": days,
        "appointment_time": times,
        "doctor": ["Dr Adams", "Dr Baker"],
    }
    log = pd.MultiIndex.from_product(slots.values(), names=slots).to_frame(index=False).head(rows)
    ahead = np.where(random.random(rows) < 0.12, 0, random.integers(1, 43, rows))
    missed = random.random(rows) < np.where(ahead == 0, 0.05, 0.22 + 0.16 * ahead / 42)
    cancelled = random.random(rows) < 0.06
    return log.assign(
        booked_on=log["appointment_date"] - pd.to_timedelta(ahead, "D"),
        status=np.select([cancelled, missed], ["Cancelled", "Did not attend"], "Attended"),
        consultation_minutes=np.where(cancelled | missed, np.nan, random.gamma(4, 3.25, rows)),
    ).round({"consultation_minutes": 1})
