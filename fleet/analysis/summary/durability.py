"""Resource, service life and time to first failure: formulas 1 and 2, each beside a Weibull fit."""

from dataclasses import dataclass, replace

import numpy as np
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis.summary.entries import SheetLine, bounded
from fleet.analysis.summary.population import Population
from fleet.blocks.kinds import joined
from fleet.indicators import lives as derived
from fleet.indicators import overhauls
from fleet.indicators.elements import element_lives
from fleet.indicators.life_wording import note_texts
from fleet.methods.life import Lives, analyse_lives
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.methods.renewal import mean_interval
from fleet.methods.summary import ENOUGH_WORN_OUT, mean_resource
from fleet.rollups.scope import Scope
from fleet.web.numbers import exact, significant, whole

HOURS, YEARS = _("h"), _("years")
SERVICE_LIFE = pgettext_lazy("symbol", "Tsl")
USUAL_GAMMA = 90.0
ONE_AGE_WITHIN, BUNCHED_SHARE = 0.03, 1 / 3
FIRST_FAILURE, RESOURCE, LIFE = _("Mean time to first failure"), _("Mean resource"), _("Mean service life")
OF_OVERHAULS = {
    "resource_to_first_overhaul": _("Mean resource to the first overhaul"),
    "resource_between_overhauls": _("Mean resource between overhauls"),
    "service_life_to_first_overhaul": _("Mean service life to the first overhaul"),
    "service_life_between_overhauls": _("Mean service life between overhauls"),
}


@dataclass(frozen=True)
class Sample:
    """The standard's formula takes each position's first life, as its Appendix 4 does. The fit takes every life."""

    first: Lives
    every: Lives
    observed: float | None = None  # t₀, where every survivor was watched throughout; else each counts as it ran
    note: str = ""
    fault: str = ""  # why the standard's conditions do not hold, whatever the lives

    def per(self, hours: float) -> "Sample":
        first, every = (
            Lives(own.time / hours, own.failed, own.entry / hours, own.count) for own in (self.first, self.every)
        )
        return replace(self, first=first, every=every, observed=self.observed and self.observed / hours)


def of_elements(scope: Scope) -> bool:
    """Whether the selection is of an assembly, or of a part that no model lists."""
    return scope.parts_per_item is None and bool(scope.selection["part"] or scope.selection["assembly"])


def first_lives(scope: Scope) -> Lives:
    """Of the first parts or assemblies, if such are chosen; else of the units, to their first failure."""
    if of_elements(scope):
        return element_lives(scope).to_first_failure
    if scope.parts_per_item is None:
        return _all(derived.first_failure_lives(scope))
    return _all(derived.part_lives(scope, first_only=True))


def _all(groups: list[derived.UnitLives] | list[derived.PartLives]) -> Lives:
    return Lives.joined([group.lives for group in groups])


def durability(scope: Scope, population: Population, first: Lives, gamma: float = USUAL_GAMMA) -> list[SheetLine]:
    """The scope has one time basis. `gamma` is the percentage that outlives a gamma-percent value."""
    if of_elements(scope):
        failing, resource = _of_elements(scope)
    elif scope.parts_per_item is None:
        return _of_units(scope, population, first, gamma)
    else:  # A part is scrapped when replaced, so its resource comes from the same lives.
        resource = _of_parts(scope, population, first)
        failing = replace(resource, every=first)
    yearly = population.yearly_hours
    return [
        *_lines("time_to_first_failure", FIRST_FAILURE, "t₁", HOURS, failing),
        *_lines("resource", RESOURCE, "R", HOURS, resource, gamma),
        *(_lines("service_life", LIFE, SERVICE_LIFE, YEARS, resource.per(yearly), gamma) if yearly else []),
    ]


def _of_parts(scope: Scope, population: Population, first: Lives) -> Sample:
    parts = derived.part_lives(scope)
    planned, unknown = sum(part.planned for part in parts), sum(part.unknown_ages for part in parts)
    notes = [
        gettext("Replaced before they failed: %(parts)s.") % {"parts": whole(planned)} if planned else "",
        gettext("Left out, since their age is not known: %(parts)s.") % {"parts": whole(unknown)} if unknown else "",
    ]
    throughout = not (planned or unknown) and population.items == population.positions
    every = _all(parts)
    return Sample(first, every, population.mean_hours if throughout else None, joined(notes), _bunched(every))


def _bunched(lives: Lives) -> str:
    """Parts do not fail all at one age, but they are changed so."""
    ages = np.sort(lives.time[lives.failed].repeat(lives.count[lives.failed].astype(int)))
    near = np.searchsorted(ages, ages * (1 + ONE_AGE_WITHIN), side="right") - np.arange(len(ages))
    if near.max(initial=0) < max(THIN_EVIDENCE_BELOW, BUNCHED_SHARE * len(ages)):
        return ""
    return gettext(
        "Many lives ended at about %(hours)s h. If those are planned replacements recorded as failures, the life is "
        "longer than these figures say."
    ) % {"hours": significant(ages[near.argmax()])}


def _of_elements(scope: Scope) -> tuple[Sample, Sample]:
    lives = element_lives(scope)
    fault = gettext("No parts list says how many are fitted, so an item is taken to have as many as the acts name.")
    failing = lives.to_first_failure
    return Sample(failing, failing, fault=fault), Sample(lives.first, lives.every, fault=fault)


def _of_units(scope: Scope, population: Population, first: Lives, gamma: float) -> list[SheetLine]:
    if population.items == population.positions:
        failing = Sample(first, first, population.mean_hours)
    else:
        failing = Sample(_all(derived.first_failure_lives(scope, first_only=True)), first)
    assumed = sum(not reason for reason in derived.limit_removals(scope).values())
    note = gettext("Removed with no reason given, and taken as worn out: %(units)s.") % {"units": whole(assumed)}
    hours, years = (
        Sample(_all(read(scope, first_only=True)), _all(read(scope)), note=note if assumed else "")
        for read in (derived.unit_lives, derived.service_lives)
    )
    return [
        *_lines("time_to_first_failure", FIRST_FAILURE, "t₁", HOURS, failing),
        *_lines("resource", RESOURCE, "R", HOURS, hours, gamma),
        *_lines("service_life", LIFE, SERVICE_LIFE, YEARS, years, gamma),
        *overhaul_lines(overhauls.runs(scope), gamma),
    ]


def overhaul_lines(runs: list[overhauls.Run], gamma: float = USUAL_GAMMA) -> list[SheetLine]:
    """RD 31.22.02-83, Table 4. Overhauls by schedule show the interval kept, and no resource."""
    entries = []
    for key, label in OF_OVERHAULS.items():
        between, years = key.endswith("between_overhauls"), key.startswith("service_life")
        own = [run for run in runs if bool(run.after) == between]
        firsts: dict[int, overhauls.Run] = {}
        for run in sorted(own, key=lambda run: run.unit.installed is not None and run.unit.installed.toordinal()):
            firsts.setdefault(run.unit.position_id, run)
        cut = sum(run.ending in ("schedule", "unstated") for run in own)
        note = gettext("Overhauls by schedule or with no reason given end no resource: %(overhauls)s.")
        first, every = (overhauls.lives_of(chosen, years=years) for chosen in (firsts.values(), own))
        sample = Sample(first, every, note=note % {"overhauls": whole(cut)} if cut else "", fault=_unrecorded(own))
        entries += _lines(key, label, SERVICE_LIFE if years else "R", YEARS if years else HOURS, sample, gamma)
    if kept := overhauls.kept_intervals(run for run in runs if run.ending != "limit"):
        label, holds = _("Interval kept between overhauls by schedule"), len(kept) >= THIN_EVIDENCE_BELOW
        note = gettext("Intervals: %(intervals)s. It is not a resource.") % {"intervals": whole(len(kept))}
        entries.append(
            SheetLine("overhaul_interval", label, "", HOURS, *bounded(mean_interval(kept)), "9", holds, note)
        )
    return entries


def _unrecorded(runs: list[overhauls.Run]) -> str:
    longest = max((run.hours for run in runs if run.ending != "open"), default=float("inf"))
    if all(run.hours <= overhauls.UNRECORDED_BEYOND * longest for run in runs):
        return ""
    return gettext("Some have run over twice as long as any that was overhauled. Their overhauls may not be on record.")


def _lines(
    key: str, label: StrOrPromise, symbol: StrOrPromise, unit: StrOrPromise, sample: Sample, gamma: float | None = None
) -> list[SheetLine]:
    if not sample.every.failures:
        note = joined([_("No such life has ended yet."), sample.note])
        return [SheetLine(key, label, symbol, unit, None, formula="2", note=note)]
    lives, analysis = sample.first, analyse_lives(sample.every)
    fit, share = analysis.weibull, lives.failures / max(lives.size, 1)
    wear = analysis.wear_out.verdict if analysis.wear_out else None
    counts = {"ended": whole(lives.failures), "all": whole(lives.size), "share": significant(share)}
    unsound = gettext("k/n = %(share)s is under 0.5, and the law is not exponential.") if wear else ""
    faults = [
        gettext("Fewer than 15 lives have ended.") if lives.failures < THIN_EVIDENCE_BELOW else "",
        unsound % counts if share < ENOUGH_WORN_OUT and wear != "random" else "",
        gettext("Some were not watched from new, which the formula cannot allow for.") if lives.entry.any() else "",
        sample.fault,
    ]
    overstated = gettext("It overstates the life of what wears out.") if wear == "wears_out" and share < 1 else ""
    note = joined([gettext("Lives ended: %(ended)s of %(all)s.") % counts, sample.note, *faults, overstated])
    value, formula = _formula_2(lives, sample.observed), "1" if share == 1 else "2"
    notes = [
        gettext("Shape %(shape)s.") % {"shape": significant(fit.shape.estimate)} if fit else "",
        gettext("It uses the lives of the replacements too.") if sample.every.size > lives.size else "",
        sample.fault,
        *note_texts(analysis.notes),
    ]
    sound = gettext("%(indicator)s, by a Weibull fit") % {"indicator": label}
    entries = [
        SheetLine(key, label, symbol, unit, value, formula=formula, conditions_hold=not any(faults), note=note),
        SheetLine(f"{key}_weibull", sound, "", unit, *bounded(fit.mean if fit else None), note=joined(notes)),
    ]
    if gamma and fit:
        reached = fit.outlived_by(gamma / 100)
        name = gettext("%(indicator)s: the value that %(gamma)s %% reach") % {"indicator": label, "gamma": exact(gamma)}
        beyond = _("It lies beyond the ages seen.") if (reached.estimate or 0) > sample.every.time.max() else ""
        entries.append(SheetLine(f"{key}_gamma", name, "γ", unit, *bounded(reached), note=beyond))
    return entries


def _formula_2(lives: Lives, observed: float | None) -> float | None:
    ended = lives.time[lives.failed].repeat(lives.count[lives.failed].astype(int)).tolist()
    if observed is None:
        survivors = lives.where(~lives.failed)
        observed = float(survivors.count @ survivors.time) / max(survivors.size, 1)
    return mean_resource(ended, lives.size, observed)
