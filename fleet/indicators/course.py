"""Whether the failures of unlike equipment are rising or falling."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.indicators.life_wording import estimate_text
from fleet.methods.comparing.regression import poisson_regression
from fleet.methods.estimates import Estimate
from fleet.methods.quarters import Quarter
from fleet.rollups.scope import Scope
from fleet.rollups.tally import tally
from fleet.web.numbers import shown

LATEST_QUARTERS = 4


class Course(NamedTuple):
    since: Quarter
    ratio: Estimate  # the rate since then over the rate before


def course(scope: Scope) -> Course | None:
    """The latest quarters with hours against all before them, with the class and time basis held equal."""
    totals = tally(scope.grouped_by("class"), ["quarter", "class", "time_basis"])
    cells = {key: total for key, total in totals.items() if total.hours > 0}
    quarters = sorted({key[0] for key in cells})
    if len(quarters) < 2:
        return None
    since = quarters[-min(LATEST_QUARTERS, len(quarters) // 2)]
    fit = poisson_regression(
        [total.failures for total in cells.values()],
        [total.hours for total in cells.values()],
        {"late": [key[0] >= since for key in cells], "kind": [key[1:] for key in cells]},
        references={"late": False},
    )
    ratio = next((effect.ratio for effect in fit.of("late") if effect.level and not effect.note), None)
    return Course(Quarter(since), ratio) if ratio else None


def course_sentence(found: Course | None) -> str:
    if found is None:
        return _("There are too few quarters or failures to say whether failures are rising or falling.")
    if (found.ratio.lower or 0) > 1:
        verdict = _("Recorded failures are rising.")
    elif (found.ratio.upper or 1) < 1:
        verdict = _("Recorded failures are falling.")
    else:
        verdict = _("Failures are not shown to be rising or falling.")
    figures = _("Since the start of %(quarter)s, like equipment has failed %(ratio)s times as often as before.")
    return f"{verdict} {figures % {'quarter': shown(found.since), 'ratio': estimate_text(found.ratio)}}"
