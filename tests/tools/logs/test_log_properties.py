"""Changes to a log that leave its appointments alone leave the answer alone, or are refused."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from log_exports import answers

from lrsched_tools.logs import as_parameters, estimate
from lrsched_tools.publishing import parameters, sources

#: For each column, its values for an attended, a missed, a cancelled and an unrecorded appointment.
STYLES = [
    {"status": ("Attended", "No show", "Cancelled", "")},
    {"no_show": ("0", "1", "", "")},
    {"attended": ("Yes", "No", "", "")},
    {"no_show": ("0", "1", "0", ""), "cancelled": ("0", "0", "1", "0")},
    {"show_up": ("True", "False", "False", ""), "cancelled_at": ("", "", "2024-03-01 10:02", "")},
    {"Status": ("Seen", "Cancelled", "Cancelled", ""), "Cancel reason": ("", "No show", "Ill", "")},
]
#: Columns of real exports that say nothing of this appointment's fate, and values to draw from.
UNRELATED = {
    "appt_number": [1, 2, 3],
    "visit_count": [1, 2, 5, 9],
    "bookings": [1, 4, 12],
    "total_appointments": [4, 6, 9],
    "missed_appointments": [0, 1, 3],
    "visits attended": [0, 3, 8],
    "cancellation_count": [0, 1],
    "cancellations": [0, 0, 1, 2],
    "cancelled_before": ["no", "no", "yes"],
    "times_rescheduled": [0, 0, 1],
    "no_show_ratio": [0.0, 0.25, 1.0],
    "no_show_before": [0, 1],
    "previous_no_shows": [0, 1],
    "SMS status": ["Delivered", "Cancelled"],
    "Survey status": ["Completed", "Pending"],
    "Membership": ["Active", "Cancelled"],
    "Transport": ["", "Booked", "Cancelled"],
    "Complaint": ["Missed period", "DNA test", "Cough"],
    "patient": ["new", "returning"],
    "age": [4, 37, 81],
    "paid": ["yes", "no"],
}
IDENTIFYING = ["appointment_id", "patient_id", "time", "doctor", "date"]


def through_pandas(log, folder):
    pd.read_csv(io.StringIO(log.to_csv(index=False))).to_csv(folder / "log.csv")
    return folder / "log.csv"


def through_a_spreadsheet(log, folder):
    typed = pd.read_csv(io.StringIO(log.to_csv(index=False)))
    if "date" in typed:
        typed["date"] = pd.to_datetime(typed["date"])
    typed.to_excel(folder / "log.xlsx", index=False)
    return folder / "log.xlsx"


def as_it_is(log, folder):
    log.to_csv(folder / "log.csv", index=False)
    return folder / "log.csv"


def invent(style, rows, seed):
    """Two doctors' appointments, six a day each, and the right answer."""
    random, n = np.random.default_rng(seed), np.arange(rows)
    fates = random.permutation(np.resize([0, 0, 1, 0, 0, 2, 0, 1, 0, 0, 0, 0, 3], rows))
    log = pd.DataFrame(
        {
            "appointment_id": 7000 + n,
            "patient_id": [f"P{k}" for k in random.permutation(rows)],
            "date": pd.bdate_range("2024-03-11", periods=rows)[n // 12].strftime("%Y-%m-%d"),
            "time": [f"{9 + k // 2 % 6}:00" for k in n],
            "doctor": np.resize(["Ito", "Rao"], rows),
        }
        | {name: np.array(values)[fates] for name, values in style.items()}
    )
    return log, (int((fates < 2).sum()), int((fates == 1).sum()))


@settings(max_examples=30, derandomize=True, deadline=None, phases=[Phase.generate])
@given(
    st.sampled_from(STYLES),
    st.sampled_from([30, 60, 200]),
    st.integers(0, 999),
    st.lists(st.sampled_from(list(UNRELATED)), max_size=3, unique=True),
    st.lists(st.sampled_from(IDENTIFYING), max_size=4, unique=True),
    st.sampled_from([as_it_is, through_pandas, through_a_spreadsheet]),
)
def test_the_answer_stays_or_a_refusal_leads_to_it(
    tmp_path_factory, style, rows, seed, added, removed, save
):
    log, truth = invent(style, rows, seed)
    random = np.random.default_rng(seed + 1)
    log = log.drop(columns=removed).assign(**{n: random.choice(UNRELATED[n], rows) for n in added})
    path = save(log[random.permutation(log.columns)], tmp_path_factory.mktemp("log"))
    found = answers([str(path)])
    first = next(found)
    assert first == truth or (first is None and added and truth in found)


@pytest.mark.parametrize("style", STYLES, ids="+".join)
def test_beside_a_patients_number_no_history_is_even_in_doubt(style):
    log, truth = invent(style, 200, 0)
    random = np.random.default_rng(1)
    found = estimate(log.assign(**{n: random.choice(UNRELATED[n], 200) for n in UNRELATED}))
    assert (found.appointments, found.no_shows) == truth


def test_suggestions_as_parameters_are_what_the_report_takes():
    message = (
        "use `lrsched estimate 'my log.csv' --where a=b --where 'c=d e' --missed 'x: y' F "
        "--exclude 'moved at=*' --month-first` for 5%"
    )
    typed = shlex.split(as_parameters(message).split("`")[1])
    pairs = zip(typed[1::3], typed[2::3], strict=True)
    assert parameters.overrides(sources.chapter("your_clinic"), pairs) == {
        "where": "a=b,c=d e",
        "missed": ["x: y", "F"],
        "exclude": ["moved at=*"],
        "day_first": False,
    }
