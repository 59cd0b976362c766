"""From a clinic's export of past appointments to its no-show rates and its usual day.

``files`` and ``layout`` make a table, and ``counts`` unfolds one that is added up. ``attendance``
and ``evidence`` say who came, ``dates`` and ``timing`` say when, and ``selection`` which rows
count. ``estimation`` and ``pattern`` sum up. ``words`` reads the vocabulary, and ``privacy``
limits what may be shown.
"""

from lrsched_tools.logs.estimation import as_parameters, estimate
from lrsched_tools.logs.generated import generate_log
from lrsched_tools.logs.pattern import Consultations, Hours, SameDay
from lrsched_tools.logs.rates import Estimate, readable

__all__ = [
    "Consultations",
    "Estimate",
    "Hours",
    "SameDay",
    "as_parameters",
    "estimate",
    "generate_log",
    "readable",
]
