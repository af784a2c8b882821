"""Machines that are repaired and fail again.

analysis = analyse_recurrence([History.of([120, 800, 950], end=1000), ...])
found = trends(histories)  # each of thousands of machines on its own
"""

from fleet.methods.recurrence.analysis import RecurrenceAnalysis, analyse_recurrence
from fleet.methods.recurrence.histories import History
from fleet.methods.recurrence.mean_cumulative import Mcf, mcf
from fleet.methods.recurrence.power_laws import PowerLaw, power_law
from fleet.methods.recurrence.trend_tests import Trends, TrendTest, laplace, lewis_robinson, mil_hdbk_189, trend, trends

__all__ = [
    "History",
    "Mcf",
    "PowerLaw",
    "RecurrenceAnalysis",
    "TrendTest",
    "Trends",
    "analyse_recurrence",
    "laplace",
    "lewis_robinson",
    "mcf",
    "mil_hdbk_189",
    "power_law",
    "trend",
    "trends",
]
