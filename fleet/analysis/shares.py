"""Failures by their own features: m_j and formula 6 of RD 31.22.02-83, as a Pareto chart and a table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Min, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Bar, Bars
from fleet.indicators.costs import known_for, money_columns
from fleet.indicators.figures import records_url
from fleet.methods.rates import Rate
from fleet.methods.summary import share
from fleet.register.models import Code, CodeList, FittedPart
from fleet.rollups.models import Counting, FailureFact
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import Feature, Tally, tally_failures
from fleet.web.numbers import NOTHING, percent, significant, whole
from fleet.web.tables import Column, Table

DIGITS = [CodeList.LATITUDE.value, CodeList.LOCATION.value, CodeList.EXPOSURE.value]
FEATURES: dict[str, StrOrPromise] = {
    **{name: FILTERS[name] for name in ("cause", "part", "consequence", "symptom", "nature", "detection", "remedy")},
    "mode": FILTERS["mode"],
    "latitude": _("Latitudes"),
    "location": _("Loading or place on board"),
    "exposure": _("Weather and environment"),
}
MOST_BARS = 8


@dataclass(frozen=True)
class Share:
    code: str  # empty where the acts do not say
    label: str
    tally: Tally
    share: Rate  # of all failures, stated or not
    records_url: str


def with_hours(scope: Scope) -> Scope:
    """Without the models that do not list the chosen part, whose failures no rate of that part counts."""
    if scope.parts_per_item is None:
        return scope
    listing = set(scope.parts_per_item)
    return replace(scope, model_ids=listing if scope.model_ids is None else listing & scope.model_ids)


def counted_facts(scope: Scope) -> QuerySet[FailureFact]:
    return with_hours(scope).facts().filter(counting=Counting.COUNTED)


def grouping_of(feature: str) -> Any:
    return "conditions" if feature in DIGITS else feature


def shares(scope: Scope, feature: str) -> list[Share]:
    """Commonest first, and last the failures whose acts do not say."""
    tallies = tally_failures(with_hours(scope), [grouping_of(feature)])
    return shares_of(scope, feature, [(key, total) for (key,), total in tallies.items()])


def shares_of(scope: Scope, feature: str, tallies: list[tuple[Any, Tally]]) -> list[Share]:
    """As `shares`, from tallies already read. A key may come more than once."""
    grouping, names = grouping_of(feature), _names(scope, feature, [key for key, total in tallies if total.failures])
    totals: defaultdict[tuple[str, str], Tally] = defaultdict(Tally)
    for key, total in tallies:
        if total.failures:
            totals[names.get(key, ("", gettext("(not stated)")))].add(total)
    failures = sum(total.failures for total in totals.values())
    rows = [
        Share(
            code,
            label,
            total,
            share(total.failures, failures),
            records_url(scope.selection.where({grouping: _narrowed(scope, feature, code)} if code else {})),
        )
        for (code, label), total in totals.items()
    ]
    return sorted(rows, key=lambda row: (not row.code, -row.tally.failures, row.label))


def _narrowed(scope: Scope, feature: str, code: str) -> list[str]:
    """A digit of the conditions narrows the patterns already chosen; it does not replace them."""
    if feature not in DIGITS:
        return [code]
    at = DIGITS.index(feature)
    return [f"{p[:at]}{code}{p[at + 1 :]}" for p in scope.selection["conditions"] or ["xxx"] if p[at] in ("x", code)]


def part_names(scope: Scope, keys: set[str]) -> dict[str, str]:
    """As the parts lists spell them, or else as some act does."""
    names = dict(FittedPart.objects.filter(part__key__in=keys).values_list("part__key", "part__name").distinct())
    if unlisted := keys - names.keys():
        facts = scope.facts().filter(part_key__in=unlisted)
        names |= dict(facts.values_list("part_key").annotate(name=Min("act__part")))
    return names


def _names(scope: Scope, feature: str, keys: list[Any]) -> dict[Any, tuple[str, str]]:
    """The filter's value and the label of each key that is stated."""
    if feature == "part":
        return {key: (name, name) for key, name in part_names(scope, {key for key in keys if key}).items()}
    codes = Code.objects.filter(code_list=feature)
    if feature not in DIGITS:
        return {code.pk: (code.code, code.name) for code in codes.filter(pk__in=[key for key in keys if key])}
    listed, at = {code.code: code.name for code in codes}, DIGITS.index(feature)
    return {key: (key[at], listed.get(key[at], key[at])) for key in keys if len(key) == len(DIGITS)}


def share_text(estimate: Rate) -> str:
    return gettext("%(share)s (%(lower)s to %(upper)s)") % {
        "share": percent(estimate.estimate),
        "lower": percent(estimate.lower),
        "upper": percent(estimate.upper),
    }


def _sum_text(hours: float, known: int, total: Tally) -> str:
    return f"{significant(hours)}, {known_for(known, total)}" if known else NOTHING


def shares_table(feature: str, rows: list[Share]) -> Table[Share]:
    columns: list[Column[Share]] = [
        Column(FEATURES[feature], lambda row: row.label),
        Column(_("Failures"), lambda row: row.tally.failures, link=lambda row: row.records_url, numeric=True),
        Column(
            _("Share (90 % interval)"),
            lambda row: row.share.estimate,
            text=lambda row: share_text(row.share),
            numeric=True,
            exported_with=[(_("Lower bound"), lambda r: r.share.lower), (_("Upper bound"), lambda r: r.share.upper)],
        ),
        Column(
            _("Restoration, h"),
            lambda r: r.tally.restoration_hours if r.tally.restorations else None,
            lambda r: _sum_text(r.tally.restoration_hours, r.tally.restorations, r.tally),
            numeric=True,
        ),
        Column(
            _("Labour, man-hours"),
            lambda r: r.tally.labour_hours if r.tally.labours else None,
            lambda r: _sum_text(r.tally.labour_hours, r.tally.labours, r.tally),
            numeric=True,
        ),
        *money_columns(rows, lambda row: row.tally),
    ]
    return Table("shares", columns, rows, empty=_("No failures are recorded for this selection."), page_size=10)


def pareto(feature: str, rows: list[Share]) -> list[Bars]:
    """Nothing if no act states the feature."""
    bars = [
        Bar(
            row.label,
            row.tally.failures,
            f"{whole(row.tally.failures)} · {percent(row.share.estimate)}",
            row.records_url,
        )
        for row in rows[:MOST_BARS]
    ]
    shown = percent(sum(row.share.estimate for row in rows[:MOST_BARS]))
    note = gettext("Failures, and their share. These make up %(share)s of all.") % {"share": shown}
    chart = Bars(
        f"pareto-{feature}", FEATURES[feature], bars, note if len(rows) > MOST_BARS else _("Failures, and their share")
    )
    return [chart] if any(row.code for row in rows) else []


def paretos(scope: Scope, features: Sequence[Feature]) -> list[Bars]:
    """From one reading of the failures."""
    tallies = tally_failures(with_hours(scope), features)
    charts = []
    for at, feature in enumerate(features):
        charts += pareto(feature, shares_of(scope, feature, [(key[at], total) for key, total in tallies.items()]))
    return charts
