"""Every quantity of a selection's summary sheet, with whether the standard's conditions for it hold."""

from dataclasses import dataclass

from django.db.models import Count, F, Sum
from django.utils.translation import get_language, gettext, pgettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis.sampling import sample_note, sampled
from fleet.analysis.shares import counted_facts
from fleet.analysis.summary.durability import HOURS, USUAL_GAMMA, YEARS, durability, first_lives
from fleet.analysis.summary.entries import SheetLine, bounded
from fleet.analysis.summary.population import Population, population, widened
from fleet.analysis.summary.stops import forced_stops
from fleet.analysis.summary.upkeep import Upkeep, upkeep
from fleet.blocks.kinds import joined
from fleet.indicators.elements import grouped_failures
from fleet.indicators.figures import Indicator
from fleet.indicators.lives import machine_histories
from fleet.indicators.unit_jobs import quantities_by_part
from fleet.indicators.wording import caveats
from fleet.methods import comparing, summary
from fleet.methods.life import Lives, fit_weibull
from fleet.methods.rates import THIN_EVIDENCE_BELOW, Rate, rate
from fleet.methods.recurrence import trend
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import Scope
from fleet.rollups.tally import tally
from fleet.web.numbers import significant, whole

MISSION_HOURS = 1000.0
HOURS_A_YEAR = 8760
MOST_FAILURES_READ = 50_000
TOO_WIDE = _("Narrow the selection to have this worked out.")
MAN_HOURS, PER_HOUR = _("man-hours"), _("per hour")


@dataclass(frozen=True)
class Rest:
    """The selection against the other equipment of its class."""

    failures: int
    hours: float
    exact: comparing.RateComparison
    z: comparing.StandardZ | None


@dataclass(frozen=True)
class Replaced:
    """The parts that failures used up. One failure may use several (RD 31.22.02-83, 2.3.8)."""

    parts: float
    squares: float  # the sum, over the failures, of the square of each one's parts

    def per_hour(self, hours: float) -> Rate:
        """The bounds are those of a Poisson count with the same relative variance."""
        events = max(round(self.parts**2 / self.squares), 1) if self.parts else 0
        return rate(events, hours * events / self.parts if events else hours)


@dataclass(frozen=True)
class Sheet:
    indicator: Indicator
    population: Population
    general: list[SheetLine]
    indicators: list[SheetLine]
    maintenance: list[Upkeep]
    rest: Rest | None
    first_lives: Lives
    sample_note: str


def summary_sheet(
    scope: Scope,
    row: Indicator,
    *,
    mission_hours: float | None = None,
    yearly_hours: float | None = None,
    gamma: float | None = None,
) -> Sheet | None:
    """`scope` has one time basis, and `row` is its total. None if it has no hours."""
    question = "summary sheet", get_language(), row.selection, mission_hours, yearly_hours, gamma
    return remembered(scope, question, lambda: _sheet(scope, row, mission_hours, yearly_hours, gamma))


def _sheet(
    scope: Scope, row: Indicator, mission_hours: float | None, yearly_hours: float | None, gamma: float | None
) -> Sheet | None:
    if row.rate is None or (read := population(sample := sampled(scope))) is None:
        return None
    note = sample_note(scope, sample)
    everything = widened(read, scope) if note else read
    first, yearly = first_lives(sample), yearly_hours or everything.yearly_hours
    failed, replaced = _units_failed_and_replaced(scope, row)
    if scope.parts_per_item is not None:
        failed = None if note else first.failures
    classes = tally(scope, ["class"])
    holds, doubts = _constant_flow(sample, row, first, len(classes))
    return Sheet(
        row,
        everything,
        [*_general(row, everything, failed), *_stops(scope, row)],
        [
            *durability(sample, read, first, gamma or USUAL_GAMMA),
            *_reliability(row, mission_hours or MISSION_HOURS, holds, doubts),
            *([] if scope.parts_per_item is None else _of_parts(row, everything, replaced, yearly, holds)),
            *_of_grouped_acts(scope),
            *_maintainability(sample, row, everything, yearly),
        ],
        upkeep(sample, yearly),
        _rest(scope, row, next(iter(classes))[0]) if len(classes) == 1 else None,
        first,
        note,
    )


def _units_failed_and_replaced(scope: Scope, row: Indicator) -> tuple[int | None, Replaced | None]:
    """No rollup holds these, so they are withheld where counting them would keep the page waiting."""
    if row.tally.failures > MOST_FAILURES_READ:
        return None, None
    units = counted_facts(scope).aggregate(units=Count("installation", distinct=True))["units"]
    if scope.parts_per_item is None:
        return units, None
    rows = (
        counted_facts(scope)
        .exclude(replaced=False)
        .values_list("part_key", "count", "act__parts_failed", "act__parts_used")
    )
    parts = [max(count * (each or 1), quantities_by_part(used).get(key) or 0) for key, count, each, used in rows]
    acts = [count for _key, count, _each, _used in rows]
    return units, Replaced(sum(parts), sum(number**2 / count for number, count in zip(parts, acts, strict=True)))


def _general(row: Indicator, group: Population, failed: int | None) -> list[SheetLine]:
    total = row.tally

    def known(count: int) -> str:
        return gettext("Known for %(known)s of %(all)s failures.") % {
            "known": whole(count),
            "all": whole(total.failures),
        }

    of_item = _("Of one item; a part runs as long as its item.") if group.units != group.items else ""
    return [
        SheetLine("calendar_period", _("Calendar period"), "T", YEARS, group.calendar_years),
        SheetLine(
            "observed_period",
            _("Observed period"),
            pgettext("symbol", "Tobs"),
            YEARS,
            group.observed_years,
            note=_("Only the periods with reported hours, on average over the ships."),
        ),
        SheetLine("ships", _("Ships"), "N", "", group.ships),
        SheetLine("units", _("Units observed"), "n", "", group.units),
        SheetLine("total_hours", _("Total hours"), "tΣ", HOURS, total.hours),
        SheetLine("mean_hours", _("Mean hours"), "t₀", HOURS, group.mean_hours, note=of_item),
        SheetLine(
            "greatest_hours",
            _("Greatest hours"),
            "tmax",
            HOURS,
            group.greatest_hours,
            note="" if group.greatest_hours else TOO_WIDE,
        ),
        SheetLine("yearly_hours", _("Hours a year of one item"), "", HOURS, group.yearly_hours),
        SheetLine(
            "use_factor", _("Share of the time in use"), pgettext("symbol", "K"), "", group.yearly_hours / HOURS_A_YEAR
        ),
        SheetLine("units_failed", _("Units that failed"), "k", "", failed, note=TOO_WIDE if failed is None else ""),
        SheetLine("failures", _("Failures"), "m", "", total.failures, note=", ".join(caveats(row))),
        SheetLine(
            "total_restoration",
            _("Total restoration time"),
            "τΣ",
            HOURS,
            total.restoration_hours if total.restorations else None,
            note=known(total.restorations),
        ),
        SheetLine(
            "total_labour",
            _("Total labour"),
            "WΣ",
            MAN_HOURS,
            total.labour_hours if total.labours else None,
            note=known(total.labours),
        ),
    ]


def _stops(scope: Scope, row: Indicator) -> list[SheetLine]:
    stops = forced_stops(scope) if row.tally.failures <= MOST_FAILURES_READ else []
    if not stops:
        return []
    timed = [each for each in stops if each.hours is not None]
    number, known = (sum(each.number for each in own) for own in (stops, timed))
    note = gettext("Known for %(known)s of %(all)s.") % {"known": whole(known), "all": whole(number)}
    hours = sum(each.hours or 0.0 for each in timed) if timed else None
    return [
        SheetLine("forced_stops", _("Forced stops"), "", "", number),
        SheetLine("forced_stop_hours", _("Time stopped at sea"), "", HOURS, hours, note=note),
    ]


def _constant_flow(sample: Scope, row: Indicator, first: Lives, classes: int) -> tuple[bool, str]:
    """Formulas 3 to 5 need enough failures, and either a constant flow or k/n of at least a half."""
    if sample.parts_per_item is None:
        test = trend([machine.history for machine in machine_histories(sample)])
        changing = test is not None and test.verdict() != "steady"
    else:
        fit = fit_weibull(first) if first.size else None
        changing = bool(fit and fit.wear_out and fit.wear_out.verdict != "random")
    few_failed = first.failures < summary.ENOUGH_WORN_OUT * first.size
    faults = [
        gettext("There are fewer than 15 failures.") if row.thin_evidence else "",
        gettext("The flow changes with age, and k/n is under 0.5.") if changing and few_failed else "",
        gettext("It pools unlike equipment; choose one class.") if classes > 1 else "",
    ]
    average = gettext("The flow changes with age, so this is an average.") if changing and not few_failed else ""
    return not any(faults), joined([*faults, average])


def _reliability(row: Indicator, mission_hours: float, holds: bool, note: str) -> list[SheetLine]:
    flow, same = rate(row.tally.failures, row.tally.hours), _("As for the failure flow.") if note else ""
    label = gettext("Probability of no failure in %(hours)s h") % {
        "hours": whole(mission_hours) if mission_hours % 1 == 0 else significant(mission_hours)
    }
    return [
        SheetLine("failure_flow", _("Failure flow"), "ω", PER_HOUR, *bounded(flow), "3", holds, note),
        SheetLine("mtbf", _("MTBF"), "", HOURS, *bounded(row.mtbf), "4", holds, same),
        SheetLine("survival", label, "P(t)", "", *bounded(summary.survival(flow, mission_hours)), "5", holds, same),
    ]


def _of_parts(
    row: Indicator, group: Population, replaced: Replaced | None, yearly: float, holds: bool
) -> list[SheetLine]:
    flow = row.tally.failures / (group.mean_hours * group.units)
    shortcut = _("The standard's shortcut; the failure flow above uses each item's own hours.")
    use = bounded(None if replaced is None else replaced.per_hour(row.tally.hours), group.units * yearly)
    labels = _("Failure flow, by mean hours × parts"), _("Parts used a year by all these items")
    return [
        SheetLine("failure_flow_standard", labels[0], "ω", PER_HOUR, flow, None, None, "3", holds, shortcut),
        SheetLine("yearly_use", labels[1], "", "", *use, "3", holds, TOO_WIDE if replaced is None else ""),
    ]


def _of_grouped_acts(scope: Scope) -> list[SheetLine]:
    failures, hours = grouped_failures(scope) if scope.selection["part"] or scope.selection["assembly"] else (0, 0.0)
    if not hours:
        return []
    label, holds = _("Failure flow of one element, from grouped acts"), failures >= THIN_EVIDENCE_BELOW
    note = gettext(
        "%(failures)s failures in the %(hours)s h that these acts give for all like elements. Periods with no such "
        "act are not in it, so it errs high."
    ) % {"failures": whole(failures), "hours": whole(hours)}
    return [SheetLine("failure_flow_grouped", label, "ω", PER_HOUR, *bounded(rate(failures, hours)), "3", holds, note)]


def _maintainability(sample: Scope, row: Indicator, group: Population, yearly: float) -> list[SheetLine]:
    total, entries = row.tally, []
    # The scatter of the durations, which only the bounds need, comes from the units that are read one by one.
    kinds = [
        (
            "restoration",
            "7",
            "τ",
            HOURS,
            total.restorations,
            total.restoration_hours,
            _("Mean restoration time"),
            _("Restoration time a year, of one item"),
        ),
        (
            "labour",
            "8",
            "W",
            MAN_HOURS,
            total.labours,
            total.labour_hours,
            _("Mean labour"),
            _("Labour a year, of one item"),
        ),
    ]
    for key, formula, symbol, unit, count, hours, mean_label, yearly_label in kinds:
        if not count:
            entries.append(
                SheetLine(f"mean_{key}", mean_label, symbol, unit, None, formula=formula, note=_("No act states it."))
            )
            continue
        column = F(f"{key}_hours")
        timed = counted_facts(sample).filter(**{f"{key}_hours__isnull": False})
        sums = timed.aggregate(
            known=Sum("count"), squares=Sum(F("count") * column * column), hours=Sum(F("count") * column)
        )
        scatter = sums["known"] * sums["squares"] / sums["hours"] ** 2 if sums["hours"] else 1.0
        squares, holds = scatter * hours**2 / count, count >= THIN_EVIDENCE_BELOW
        note = "" if holds else gettext("It is known for fewer than 15 failures.")
        mean = summary.mean_duration(count, hours, squares)
        per_hour = summary.duration_per_hour(total.failures, group.item_hours, count, hours, squares)
        at = gettext("At %(hours)s h a year.") % {"hours": significant(yearly)}
        entries += [
            SheetLine(f"mean_{key}", mean_label, symbol, unit, *bounded(mean), formula, holds, note),
            SheetLine(
                f"yearly_{key}", yearly_label, "", unit, *bounded(per_hour, yearly), formula, holds, joined([at, note])
            ),
        ]
    return entries


def _rest(scope: Scope, row: Indicator, class_id: int) -> Rest | None:
    everyone = tally(scope.fleet_wide(), ["class"])[class_id,]
    failures, hours = everyone.failures - row.tally.failures, everyone.hours - row.tally.hours
    if hours <= row.tally.hours * 1e-9:
        return None
    counts = row.tally.failures, row.tally.hours, failures, hours
    return Rest(failures, hours, comparing.compare_rates(*counts), comparing.standard_z(*counts))
