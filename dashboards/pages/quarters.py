from dataclasses import replace
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.flow import flow_chart
from dashboards.page import Page, Visit
from fleet.indicators.course import course, course_sentence
from fleet.indicators.figures import Indicator, indicators, missing_quarters
from fleet.indicators.wording import indicator_table, sentence
from fleet.register.models import TimeBasis
from fleet.rollups.tally import tally
from fleet.web.numbers import shown
from fleet.web.tables import Column

METHOD = [
    _(
        "The rate is failures over the hours reported for the quarter, with an exact 90 % interval. A quarter "
        "with no hours is a gap, not a zero. A hollow point rests on a longer period shared out by days."
    ),
    _(
        "Where several classes are selected, the last four quarters with hours, or the later half if that is less, "
        "are set against those before, class by class. The 90 % interval allows for the scatter between quarters. "
        "Fuller reporting also shows as a rise."
    ),
]
MIXED = _("Unlike equipment is added up here, so read the change and not the level. Choose a class for an MTBF.")


def draw(visit: Visit) -> list[Any]:
    rows = indicators(visit.scope, "quarter")
    rated = [row for row in rows if row.rate]
    if not rated:
        return [components.empty(gettext("No hours are reported for this selection."))]
    latest = [row for row in rated if row.time_basis == rated[0].time_basis][-1]
    missing = ", ".join(map(shown, missing_quarters(visit.scope)[latest.time_basis, None]))
    alike = len(tally(visit.scope, ["class"])) == 1
    table = indicator_table(
        sorted(rows, key=lambda row: -(row.group.id or 0)), _("Quarter"), page_size=16, with_mtbf=alike
    )
    # A quarter's name sorts by time; its label, in some languages, does not.
    quarter = Column[Indicator](_("Quarter"), lambda row: row.group.name, text=lambda row: row.group.label)
    return [
        components.answer(
            f"{latest.group.label}: {sentence(latest)}" if alike else course_sentence(course(visit.scope))
        ),
        components.notice(gettext("No data for %(quarters)s.") % {"quarters": missing}, "warn") if missing else None,
        None if alike else components.notice(MIXED),
        *(flow_chart(rows, time_basis) for time_basis in TimeBasis.values),
        components.table(visit, replace(table, columns=[quarter, *table.columns[1:]])),
    ]


PAGE = Page("quarters", draw, method=METHOD)
