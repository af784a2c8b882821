"""Resource, service life and time to first failure: formulas 1 and 2, each beside a Weibull fit."""

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis.summary.entries import SheetLine, bounded
from fleet.analysis.summary.population import Population
from fleet.blocks.kinds import joined
from fleet.indicators import lives as derived
from fleet.indicators.life_wording import note_texts
from fleet.methods.life import Lives, analyse_lives
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.methods.summary import ENOUGH_WORN_OUT, mean_resource
from fleet.rollups.scope import Scope
from fleet.web.numbers import significant, whole

HOURS, YEARS = _("h"), _("years")
SERVICE_LIFE = pgettext_lazy("symbol", "Tsl")


def first_lives(scope: Scope) -> Lives:
    """Of the parts that came with the units, if parts are chosen; else of the units, to their first failure."""
    if scope.parts_per_item is None:
        return Lives.joined([group.lives for group in derived.first_failure_lives(scope)])
    return Lives.joined([part.lives for part in derived.part_lives(scope, first_only=True)])


def durability(scope: Scope, population: Population, first: Lives) -> list[SheetLine]:
    """The scope has one time basis. A part is scrapped when replaced, so its resource comes from the same lives."""
    mean_hours = population.mean_hours
    entries = _pair("time_to_first_failure", _("Mean time to first failure"), "t₁", HOURS, first, mean_hours)
    resource, life = _("Mean resource"), _("Mean service life")
    if scope.parts_per_item is None:
        units = Lives.joined([group.lives for group in derived.unit_lives(scope)])
        years = Lives.joined([group.lives for group in derived.service_lives(scope)])
        return [
            *entries,
            *_pair("resource", resource, "R", HOURS, units, mean_hours),
            *_pair("service_life", life, SERVICE_LIFE, YEARS, years, years.exposure / max(years.size, 1)),
        ]
    every = Lives.joined([part.lives for part in derived.part_lives(scope)])
    entries += _pair("resource", resource, "R", HOURS, first, mean_hours, fitted=every)
    if yearly := population.yearly_hours:
        first, every = (Lives(own.time / yearly, own.failed, own.entry / yearly, own.count) for own in (first, every))
        entries += _pair("service_life", life, SERVICE_LIFE, YEARS, first, mean_hours / yearly, fitted=every)
    return entries


def _pair(
    key: str,
    label: StrOrPromise,
    symbol: StrOrPromise,
    unit: StrOrPromise,
    lives: Lives,
    observed: float,
    fitted: Lives | None = None,
) -> list[SheetLine]:
    if not lives.failures:
        return [SheetLine(key, label, symbol, unit, None, formula="2", note=_("No such life has ended yet."))]
    ended = lives.time[lives.failed].repeat(lives.count[lives.failed].astype(int)).tolist()
    analysis, share = analyse_lives(fitted or lives), lives.failures / lives.size
    wear = analysis.wear_out.verdict if analysis.wear_out else None
    counts = {"ended": whole(lives.failures), "all": whole(lives.size), "share": significant(share)}
    unsound = gettext("k/n = %(share)s is under 0.5, and the law is not exponential.") if wear else ""
    faults = [
        gettext("Fewer than 15 lives have ended.") if lives.failures < THIN_EVIDENCE_BELOW else "",
        unsound % counts if share < ENOUGH_WORN_OUT and wear != "random" else "",
        gettext("Some were not watched from new, which the formula cannot allow for.") if lives.entry.any() else "",
    ]
    overstated = gettext("It overstates the life of what wears out.") if wear == "wears_out" and share < 1 else ""
    note = joined([gettext("Lives ended: %(ended)s of %(all)s.") % counts, *faults, overstated])
    value, formula = mean_resource(ended, lives.size, observed), "1" if share == 1 else "2"
    standard = SheetLine(key, label, symbol, unit, value, formula=formula, conditions_hold=not any(faults), note=note)
    fit = analysis.weibull
    notes = [
        gettext("Shape %(shape)s.") % {"shape": significant(fit.shape.estimate)} if fit else "",
        gettext("It uses the lives of the replacements too.") if fitted else "",
        *note_texts(analysis.notes),
    ]
    sound = gettext("%(indicator)s, by a Weibull fit") % {"indicator": label}
    return [
        standard,
        SheetLine(f"{key}_weibull", sound, "", unit, *bounded(fit.mean if fit else None), note=joined(notes)),
    ]
