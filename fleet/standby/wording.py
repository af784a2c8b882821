"""Stand-by figures in words and in tables."""

from collections.abc import Sequence
from math import floor, log10

from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise

from fleet.methods.estimates import Estimate
from fleet.methods.standby import Chance, clean_demands_needed, shown_by_clean_record
from fleet.rollups.scope import Scope
from fleet.standby.figures import Figure
from fleet.web.numbers import NOTHING, exact, percent, whole
from fleet.web.tables import Column, Table

AIMS = (0.1, 0.01, 0.001, 0.0001, 0.00001)


def chance_text(chance: Chance | None) -> str:
    """Without a failure there is an upper bound, and no estimate."""
    if chance is None:
        return NOTHING
    if not chance.estimate:
        return _("under %(upper)s") % {"upper": percent(chance.upper)}
    bounds = _("%(lower)s to %(upper)s") % {"lower": percent(round(chance.lower, 6)), "upper": percent(chance.upper)}
    return f"{percent(chance.estimate)} ({bounds})"


def success_text(failing: Estimate | None) -> str:
    """The chance of not failing. It is rounded down, so that it never reads as certain."""

    def worded(chance: float) -> str:
        places = min(max(-floor(log10(max(100 * chance, 1e-9))) + 1, 1), 4)
        rounded = min(floor((100 - 100 * chance) * 10**places + 1e-6), 100 * 10**places - 1) / 10**places
        return f"{exact(rounded)} %"

    if failing is None or failing.upper is None:
        return NOTHING
    if not failing.estimate:
        return _("at least %(value)s") % {"value": worded(failing.upper)}
    upper = worded(failing.lower) if failing.lower else percent(1)
    bounds = _("%(lower)s to %(upper)s") % {"lower": worded(failing.upper), "upper": upper}
    return f"{worded(failing.estimate)} ({bounds})"


def clean_record(demands: int, confidence: float = 0.9) -> str:
    shown = shown_by_clean_record(demands, confidence=confidence)
    aim = next((aim for aim in AIMS if aim < shown), shown / 10)
    return _(
        "A clean record of %(demands)s shows only that the chance of failing is under %(shown)s (%(level)s "
        "confidence, one-sided). To show %(aim)s takes %(needed)s in a row."
    ) % {
        "demands": whole(demands),
        "shown": percent(shown),
        "level": percent(confidence),
        "aim": percent(aim),
        "needed": whole(clean_demands_needed(aim, confidence=confidence)),
    }


def notes(scope: Scope, rows: Sequence[Figure], confidence: float = 0.9) -> list[str]:
    """What the table does not say. Of the clean records, the longest is explained."""
    said = []
    if clean := [row for row in rows if row.chance and not row.record.failures]:
        longest = max(clean, key=lambda row: row.record.demands)
        said.append(f"{longest.group.label}: {clean_record(longest.record.demands, confidence)}")
    if unknown := sum(row.without_result for row in rows):
        text = ngettext("%d test has no result and is left out.", "%d tests have no result and are left out.", unknown)
        said.append(text % unknown)
    if scope.acts:
        said.append(_("Only failures of the chosen kind are counted, over all the demands."))
    return said


def _chance_column(heading: str, name: str) -> Column[Figure]:
    def part(row: Figure, which: str) -> float | None:
        return getattr(getattr(row, name), which, None)

    return Column(
        heading,
        lambda row: part(row, "estimate"),
        lambda row: chance_text(getattr(row, name)),
        numeric=True,
        exported_with=[
            (f"{heading}: {_('lower bound')}", lambda row: part(row, "lower")),
            (f"{heading}: {_('upper bound')}", lambda row: part(row, "upper")),
        ],
    )


def figure_table(rows: Sequence[Figure], heading: StrOrPromise, *, pooled: bool = True) -> Table[Figure]:
    columns: list[Column[Figure]] = [
        Column(heading, lambda row: row.group.label),
        Column(_("Demands"), lambda row: row.record.demands, link=lambda row: row.records_url, numeric=True),
        Column(_("Failed demands"), lambda row: row.record.failures, link=lambda row: row.records_url, numeric=True),
        _chance_column(_("Chance of failing"), "chance"),
    ]
    if any(row.real for row in rows):
        columns.insert(2, Column(_("Of them, real"), lambda row: row.real, numeric=True))
    if pooled and any(row.pooled for row in rows):
        columns.append(_chance_column(_("Pooled with the fleet"), "pooled"))
    return Table("standby", columns, rows, _("No tests or real demands are recorded for this selection."), page_size=15)
