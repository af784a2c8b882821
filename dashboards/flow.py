"""Failure flow by quarter."""

from typing import Any

from django.utils.translation import gettext as _

from dashboards import components
from fleet.blocks import figures
from fleet.indicators.figures import Indicator
from fleet.indicators.wording import caveats, sentence
from fleet.methods.quarters import Quarter
from fleet.register.models import TimeBasis
from fleet.web.numbers import shown


def flow_chart(rows: list[Indicator], time_basis: str, title: str = "", note: str = "") -> Any:
    """None if no quarter has hours on this basis."""
    rated = [(row, row.rate) for row in rows if row.rate and row.time_basis == time_basis]
    if not rated:
        return None
    indexes = [row.group.id or 0 for row, _rate in rated]
    estimates = [
        figures.per_thousand(
            row.group.label,
            rate,
            " ".join([sentence(row), ", ".join(caveats(row))]),
            row.records_url,
            "warn" if row.tally.estimated else "",
        )
        for row, rate in rated
    ]
    labels = [shown(quarter) for quarter in Quarter(min(indexes)).through(Quarter(max(indexes)))]
    axis = _("Failures per 1000 h (%(basis)s)") % {"basis": TimeBasis(time_basis).label}
    return components.graph(f"flow-{time_basis}", figures.series(labels, estimates, axis), title, note)
