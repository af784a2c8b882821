"""What changed against the period before."""

from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.blocks.kinds import Block, Text, Verdict, joined, notice
from fleet.indicators.costs import known_for
from fleet.register.money import company_currency
from fleet.review.comparison import MEASURES, outcomes
from fleet.review.period import Period
from fleet.review.sections.parts import not_yet_accepted, opened
from fleet.standby.figures import demands_url
from fleet.standby.outage_list import warnings
from fleet.standby.schedule import items_of
from fleet.web.numbers import NOTHING, exact, money, percent, shown, whole
from fleet.web.tables import Column, Table

OUTCOMES = {
    "rose": _("worse"),
    "fell": _("better"),
    "chance": _("within chance"),
    "not_comparable": _("cannot be compared"),
}
TONES = {"rose": "bad", "fell": "good"}
METHOD = _(
    "A change is named only if chance would seldom give it. Each ship is compared with itself, over the days for "
    "which it has records. A run of repeat failures counts as one event, and so does one large bill. The seven "
    "measures are judged together, so that at most one review in twenty names a change where there is none. "
    "Fewer failures may also mean that fewer were reported."
)


def _text(name: str, period: Period, currency: str) -> str:
    totals = period.fleet
    value, known = MEASURES[name].value(totals), MEASURES[name].known
    if value is None or not totals.days:
        return NOTHING
    if name == "unplanned_share":
        return percent(value)
    if name == "failed_demands":
        return gettext("%(part)s of %(all)s") % {"part": whole(value), "all": whole(totals.demands.demands)}
    if not known:
        return whole(value)
    amount = money(value, currency) if name == "cost" else gettext("%(hours)s h") % {"hours": exact(round(value, 1))}
    partly = known(totals) < totals.failures.failures
    return f"{amount}, {known_for(known(totals), totals.failures)}" if partly else amount


def _link(name: str, period: Period) -> str:
    if name == "failed_demands":
        return demands_url(period.scope.selection)
    critical = name == "critical_failures" and not period.scope.selection["critical"]
    return opened(period, critical="yes") if critical else opened(period)


def _dates(period: Period) -> str:
    return f"{shown(period.start)} – {shown(period.end)}"


def blocks(period: Period) -> list[Block]:
    before, currency = period.before(), company_currency()
    found = outcomes(period, before)
    worse, better = (
        ", ".join(str(MEASURES[name].label).lower() for name in found if found[name] == way) for way in ("rose", "fell")
    )
    changed = [
        gettext("Worse than in the period before: %(measures)s.") % {"measures": worse} if worse else "",
        gettext("Better than in the period before: %(measures)s.") % {"measures": better} if better else "",
    ]
    if set(found.values()) == {"not_comparable"}:
        changed = [gettext("The period before has no records to compare with.")]
    counts = {"all": whole(period.fleet.failures.failures), "critical": whole(period.fleet.critical_failures)}
    days = {"now": whole(period.fleet.days), "before": whole(before.fleet.days)}
    uneven = before.fleet.days and abs(period.fleet.days / before.fleet.days - 1) > 0.02
    said = [
        gettext("Failures in the period: %(all)s, of which critical equipment had %(critical)s.") % counts,
        not_yet_accepted(period),
        gettext("Its records cover %(now)s ship-days, against %(before)s before. The comparison allows for that.")
        % days
        if uneven
        else "",
    ]
    columns: list[Column[str]] = [
        Column(_("Measure"), lambda name: str(MEASURES[name].label)),
        Column(_dates(period), lambda n: _text(n, period, currency), link=lambda n: _link(n, period), numeric=True),
        Column(_dates(before), lambda n: _text(n, before, currency), link=lambda n: _link(n, before), numeric=True),
        Column(_("Difference"), lambda name: str(OUTCOMES[found[name]]), tone=lambda name: TONES.get(found[name], "")),
    ]
    headline = joined(changed) or gettext("Nothing has changed by more than chance explains.")
    return [
        Verdict(_("What changed?"), headline, joined(said), "bad" if worse else "good" if better else ""),
        Table("changes", columns, list(MEASURES), plain=True),
        Text(gettext("Serves: %(clauses)s.") % {"clauses": gettext("ISM Code 12")}, "muted"),
        *(notice(f"{shown(timezone.localdate())}. {text}", tone) for text, tone in warnings(items_of(period.scope))),
        Text(METHOD, "method"),
    ]
