"""What a finding says, how it was found, and what it is worth."""

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis import explaining
from fleet.analysis.models import Finding, Watch
from fleet.methods.standby import Chance
from fleet.register.money import company_currency
from fleet.standby.wording import chance_text
from fleet.web.numbers import interval, money, percent, shown, significant, whole

Kind = Finding.Kind
WORDINGS = {
    Kind.MANUFACTURER: _(
        "Equipment by %(name)s fails %(estimate)s times as often as others of its classes (%(interval)s)."
    ),
    Kind.MODEL: _("%(name)s fails %(estimate)s times as often as other models of its class (%(interval)s)."),
    Kind.SHIP: _("%(name)s has %(estimate)s times the failures of like equipment on other ships (%(interval)s)."),
    Kind.ITEM: _("%(name)s fails %(estimate)s times as often as other units of its model (%(interval)s)."),
    Kind.WEAR_OUT: _("“%(part)s” of %(name)s wears out, after %(estimate)s h on average (%(interval)s)."),
    Kind.TREND: _(
        "%(name)s is getting worse: %(late)s of its %(failures)s failures came in the second half of its hours."
    ),
    Kind.UNDER_NORM: _("%(name)s is under its norm: MTBF %(estimate)s h (%(interval)s) against %(reference)s h."),
    Kind.RECENT_CHANGE: _(
        "Since %(since)s, %(name)s has had failures %(estimate)s times as often as before (%(interval)s)."
    ),
    Kind.RECOVERED: _(
        "%(name)s has recovered: since %(since)s it has failed %(estimate)s times as often as others (%(interval)s), "
        "against %(reference)s before."
    ),
    Kind.REPEAT_REPAIR: _(
        "Repairs do not hold for %(name)s: %(share)s of its failures came within 14 days of the last, where chance "
        "would give %(chance)s."
    ),
    Kind.UNDER_REPORTING: _(
        "Does %(name)s report its minor failures? It has reported %(minor)s, where its serious failures would "
        "suggest about %(reference)s."
    ),
    Kind.FAILS_TO_START: _(
        "%(name)s fails to start: %(failures)s of %(demands)s demands failed, or %(on_demand)s, against %(others)s "
        "for like equipment."
    ),
}
ALLOWED_FOR = _(
    "Repeat repairs, age, the share of time running, the position's duty and each quarter's reporting are allowed for."
)
METHODS = {
    Kind.MANUFACTURER: _(
        "Its failures are set against those expected from other manufacturers' equipment of the same classes, "
        "allowing for differences between ships."
    ),
    Kind.MODEL: _(
        "Its failures are set against those expected from other models of the same classes, allowing for "
        "differences between ships."
    ),
    Kind.SHIP: _(
        "Its failures are set against those expected from the same classes on the other ships. It is reported "
        "only if shown to have over 1.25 times as many."
    ),
    Kind.ITEM: _(
        "Its failures are set against those expected from the other units of its model. It is reported only if "
        "shown to have over 1.5 times as many, on top of any excess of its whole ship."
    ),
    Kind.WEAR_OUT: _(
        "A Weibull law is fitted to the lives of the part, with those still running, and its shape must be shown "
        "to be over 1.1. Every failure of the part counts towards the hours lost."
    ),
    Kind.TREND: _(
        "The Laplace test, guarded against bursts, shows that failures crowd towards the end of the item's "
        "hours, and faster than the fleet's reports rise. Expected failures are twice those of the first half of its "
        "hours."
    ),
    Kind.UNDER_NORM: _(
        "Its failures are tested exactly against those that the MTBF norm of GOST R 53176-2008 allows in its hours."
    ),
    Kind.RECENT_CHANGE: _(
        "Its last one to four quarters are set against the same units' own past, allowing for repeat repairs and for "
        "what the whole fleet reported in those quarters."
    ),
    Kind.RECOVERED: _(
        "It was shown to be worse than others of its classes, has been shown to improve against them, and is not "
        "shown to be worse since."
    ),
    Kind.REPEAT_REPAIR: _(
        "Failures of the same unit and part within 14 days of one another are set against the number that chance "
        "would give at the unit's own rate."
    ),
    Kind.UNDER_REPORTING: _(
        "A failure that slows or stops the ship is hard to leave unreported, and a minor one is easy. This ship has "
        "few minor failures, for its equipment and for its serious ones. It may also grade consequences more "
        "harshly, or prevent minor failures better: ask before you judge."
    ),
    Kind.FAILS_TO_START: _(
        "Its tests and real demands are set against those of like equipment, with one day's attempts "
        "as one. A make must stand out even without its worst unit, and beyond the differences between units. An item "
        "must be shown to fail over 1.5 times as often as the other units of its model."
    ),
}
ADJUSTED = (Kind.MANUFACTURER, Kind.MODEL, Kind.SHIP, Kind.ITEM, Kind.RECOVERED)
EXCESS = _(
    "Hours and money lost are the failures beyond those expected, times their mean restoration time or cost. The "
    "yearly figure is for the units still in service, and adds the recorded off-hire at each ship's day rate."
)
WATCHING = _(
    "Once an action is done, the later quarters are set against the earlier ones, each against like equipment. "
    "Whatever was picked for being worst tends to improve by itself, so the later rate must be shown to be under the "
    "lowest rate that the earlier records allow. The saving is counted from that rate too."
)


def _of_starts(finding: Finding) -> dict[str, str]:
    failures, demands = finding.details["others"]
    return {
        "demands": whole(finding.details["demands"]),
        "on_demand": chance_text(Chance(finding.estimate or 0, finding.lower or 0, finding.upper or 1)),
        "others": gettext("%(part)s of %(all)s") % {"part": whole(failures), "all": whole(demands)},
    }


def sentence(finding: Finding) -> str:
    wording = WORDINGS[Kind(finding.kind)]
    equipment = explaining.equipment_named(
        finding.details.get("classes", []) if finding.kind == Kind.MANUFACTURER else []
    )
    if finding.estimate is None and finding.kind == Kind.RECENT_CHANGE:
        wording = _("Since %(since)s, %(name)s has had %(failures)s failures, and before that none.")
    elif finding.estimate is None and finding.kind not in (Kind.TREND, Kind.WEAR_OUT):
        wording = _("%(name)s has had %(failures)s failures, and like equipment none.")
    text = str(wording) % {
        "name": finding.subject,
        "part": finding.part,
        "estimate": significant(finding.estimate),
        "interval": interval(finding.lower, finding.upper),
        "reference": significant(finding.reference),
        "failures": whole(finding.failures),
        "late": whole(finding.failures - (finding.reference or 0)),
        "since": shown(finding.since),
        "share": percent(round(finding.estimate or 0, 2)),
        "chance": percent(round(finding.reference or 0, 2)),
        "minor": whole(finding.details.get("minor")),
        **(_of_starts(finding) if finding.kind == Kind.FAILS_TO_START else {}),
    }
    which = gettext("The trouble is with its %(equipment)s.") % {"equipment": equipment}
    return f"{text} {which}" if equipment else text


def _rounded(amount: float | None, currency: str) -> str:
    return money(None if amount is None else float(f"{amount:.3g}"), currency)


def saving(finding: Finding, currency: str | None = None) -> str:
    """What a year would save if it were put right: in money; else in hours; else in failures."""
    currency = company_currency() if currency is None else currency
    if finding.yearly_failures is None:
        return ""
    if finding.yearly_cost is not None:
        lower, upper = _rounded(finding.yearly_cost_lower, ""), _rounded(finding.yearly_cost_upper, "")
        values = {"cost": _rounded(finding.yearly_cost, currency), "lower": lower, "upper": upper}
        if finding.yearly_cost_upper is None:
            return gettext("%(cost)s a year") % values
        return gettext("%(cost)s a year (%(lower)s to %(upper)s)") % values
    if finding.yearly_hours is not None:
        return gettext("%(hours)s h of repair a year; no cost is known") % {"hours": significant(finding.yearly_hours)}
    return gettext("failures a year: %(count)s; no cost or time is known") % {
        "count": significant(finding.yearly_failures)
    }


def cost(finding: Finding, currency: str | None = None) -> str:
    """What its excess failures took, and how many records each figure rests on."""
    values = {"all": whole(finding.failures), "hours": significant(finding.hours_lost)}
    parts = []
    if finding.excess_cost is not None:
        amount = _rounded(finding.excess_cost, company_currency() if currency is None else currency)
        known = {"cost": amount, "known": whole(finding.costs_known)}
        parts.append(gettext("about %(cost)s lost, by the cost of %(known)s of %(all)s failures") % (values | known))
    if finding.hours_lost is not None:
        known = {"known": whole(finding.restorations_known)}
        parts.append(gettext("about %(hours)s h lost, by the time of %(known)s of %(all)s repairs") % (values | known))
    return "; ".join(parts) or gettext("hours lost not known")


def watch_sentence(watch: Watch) -> str:
    values = {
        "failures": whole(watch.failures),
        "ratio": significant(watch.estimate),
        "interval": interval(watch.lower, watch.upper),
        "needed": whole(None if watch.hours_needed is None else float(f"{watch.hours_needed:.2g}")),
        "cost": _rounded(watch.cost_saved, company_currency()),
        "hours": significant(watch.hours_saved),
    }
    since = gettext("Failures since: %(failures)s, at %(ratio)s times the earlier rate (%(interval)s).")
    texts = [since if watch.estimate is not None else ""]
    finding = watch.action.finding
    if watch.verdict == Watch.Verdict.TOO_EARLY and finding and finding.kind == Kind.FAILS_TO_START:
        texts.append(gettext("More tests are needed."))
    elif watch.verdict == Watch.Verdict.TOO_EARLY:
        needed = gettext("About %(needed)s more hours of operation are needed.")
        texts.append(gettext("No earlier failures are recorded to judge by.") if watch.hours_needed is None else needed)
    elif watch.cost_saved is not None:
        texts.append(gettext("Saved so far: about %(cost)s."))
    elif watch.hours_saved is not None:
        texts.append(gettext("Saved so far: about %(hours)s h of repair."))
    return " ".join([f"{capfirst(watch.get_verdict_display())}.", *(text % values for text in texts if text)])
