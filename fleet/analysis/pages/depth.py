"""One model or item in depth: what fails and why, whether it is getting worse, and how long its parts last."""

from functools import cache

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis import curves
from fleet.analysis.adjusting import p_of_rise
from fleet.analysis.faults.page import section as recurring_faults
from fleet.analysis.parameters import chosen, page_address, time_basis_of
from fleet.analysis.sampling import readable, sample_note, sampled
from fleet.analysis.shares import paretos
from fleet.analysis.verdicts import bounds_note, mtbf_tile
from fleet.blocks.kinds import Bar, Bars, Beside, Block, Folded, Links, Options, Text, Tile, Verdict, heading, joined
from fleet.indicators import life_wording
from fleet.indicators.figures import Indicator, indicators
from fleet.indicators.groups import groups
from fleet.indicators.lives import DAYS_A_YEAR, MachineHistory, PartLives, machine_histories, part_lives
from fleet.indicators.wording import caveats, indicator_table
from fleet.methods.estimates import Estimate
from fleet.methods.findings import wearing_parts
from fleet.methods.life import LifeAnalysis, analyse_lives, fit_weibulls
from fleet.methods.recurrence import RecurrenceAnalysis, analyse_recurrence
from fleet.rollups.models import ItemHours
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import Dimension, tally
from fleet.web.numbers import significant, whole

MOST_OFFERED = 12
WITH_THE_FLEET = "with the fleet"
REPORTING = _(
    "The trend below counts failures as recorded. The rest of the fleet's reports rose in the same quarters, so fuller "
    "reporting, or a whole fleet that ages, explains it as well."
)
MTBF_OF_PARTS = _(
    "Plan by that life. The MTBF is not a life: it is all hours over all failures so far, and counts the hours of "
    "parts that are still too young to have worn out."
)
MTBF_OF_MACHINES = _("The MTBF is not that life: it is of whole machines, with all their failures.")
METHOD = _(
    "The trend sets each machine against itself, by its own hours. A part's life runs from new to its replacement in "
    "the same position; parts still running are allowed for, and so are those already old when the records began. "
    "All intervals are 90 %."
)


def _costliest(scope: Scope, by: Dimension, title: str) -> Bars:
    rows = sorted(indicators(scope, by), key=lambda row: (-row.tally.restoration_hours, -row.tally.failures))
    timed = any(row.tally.restoration_hours for row in rows)
    bars = []
    for row in rows[:MOST_OFFERED]:
        value = row.tally.restoration_hours if timed else row.tally.failures
        bars.append(Bar(row.group.label, value, whole(value), page_address("depth", row.selection)))
    return Bars(f"costliest-{by}", title, bars, _("Restoration, h") if timed else _("Failures"))


def _chooser(scope: Scope) -> list[Block]:
    by: Dimension = "item" if readable(scope) else "class"
    second = gettext("Costliest items") if by == "item" else gettext("Costliest classes")
    return [
        Text(_("Choose a model or an item to see its trend and the lives of its parts."), "answer"),
        Beside([_costliest(scope, "model", gettext("Costliest models")), _costliest(scope, by, second)]),
    ]


def _next_year(scope: Scope, machines: list[MachineHistory], trend: RecurrenceAnalysis) -> Estimate | None:
    """If each machine in service runs as many hours as it has a year so far.

    None for a part: each replacement makes it new, so its failures level off, while the power law would go on rising.
    """
    if scope.parts_per_item is not None:
        return None
    rows = scope.narrow(ItemHours.objects.all()).values_list("installation", "hours", "first_day", "last_day")
    yearly = {pk: hours * DAYS_A_YEAR / ((last - first).days + 1) for pk, hours, first, last in rows}
    working = [machine for machine in machines if machine.in_service]
    if trend.power_law is None or not working:
        return None
    ages = [machine.history.end for machine in working]
    return trend.power_law.expected(ages, [yearly.get(machine.installation_id, 0.0) for machine in working])


def _trend(scope: Scope, machines: list[MachineHistory], trend: RecurrenceAnalysis, unit: str) -> list[Block]:
    if not trend.failures:
        return []
    law = gettext("The power law's shape is %(shape)s.")
    shape = law % {"shape": life_wording.estimate_text(trend.power_law.shape)} if trend.power_law else ""
    basis = gettext("These are the hours of whole machines, not of each part.") if scope.parts_per_item else ""
    return [
        heading(_("Is it getting worse?")),
        Text(joined([life_wording.recurrence_sentence(trend, unit), basis, *life_wording.note_texts(trend.notes)])),
        curves.mean_cumulative(trend, max(machine.history.end for machine in machines), unit),
        Folded(_("The tests"), [life_wording.trend_table(trend), Text(shape)]),
    ]


def _life(part: PartLives, life: LifeAnalysis, unit: str) -> list[Block]:
    doubts = {
        gettext("Failures given to a position by lot, as their acts name none: %(count)s."): part.unknown_positions,
        gettext("Failures taken as replacements, as their acts do not say: %(count)s."): part.assumed_replaced,
        gettext("Failures of grouped acts left out, beyond the number of parts fitted: %(count)s."): part.left_out,
    }
    notes = [text % {"count": whole(number)} for text, number in doubts.items() if number]
    basis = gettext("“%(part)s”: %(failures)s failures among %(lives)s lives.") % {
        "part": part.name,
        "failures": whole(part.lives.failures),
        "lives": whole(part.lives.size),
    }
    return [
        Text(joined([basis, life_wording.life_sentence(life, unit), *life_wording.note_texts(life.notes), *notes])),
        curves.survival(life, _("Still running at each age"), unit),
        Folded(_("The laws fitted"), [life_wording.fits_table(life, unit), *curves.probability_plot(life, unit)]),
    ]


def _trend_verdict(name: str, trend: str | None, tiles: list[Tile]) -> Verdict:
    headline, tone = {
        "worsening": (gettext("%(name)s: failures come faster with age"), "bad"),
        "improving": (gettext("%(name)s: failures come more seldom with age"), "good"),
        WITH_THE_FLEET: (gettext("%(name)s: its reports rise, but no faster than the fleet's"), ""),
        "steady": (gettext("%(name)s: no trend with age is shown"), ""),
        None: (gettext("%(name)s: too few failures to test for a trend"), ""),
    }[trend]
    return Verdict("", headline % {"name": name}, "", tone, tiles)


def _wear_verdict(scope: Scope, part: str, life: LifeAnalysis, tiles: list[Tile]) -> Verdict:
    """It opens with the life, as the finding does, and says why the MTBF differs."""
    headline, unit = gettext("%(name)s: “%(part)s” wears out") % {"name": _name(scope), "part": part}, gettext("h")
    text = joined(
        [life_wording.life_sentence(life, unit), str(MTBF_OF_PARTS if scope.selection["part"] else MTBF_OF_MACHINES)]
    )
    if fit := life.weibull:
        mean = life_wording.amount(fit.mean.estimate, unit)
        tiles = [Tile(_("Mean life"), mean, bounds_note(fit.mean), tiles[0].url), *tiles]
    return Verdict("", headline, text, "bad", tiles)


def _tiles(row: Indicator, next_year: Estimate | None) -> list[Tile]:
    url = row.records_url
    hours = gettext("in %(hours)s h") % {"hours": whole(row.tally.hours)}
    tiles = [
        Tile(_("Failures"), whole(row.tally.failures), ", ".join([hours, *caveats(row)]), url),
        mtbf_tile(_("MTBF"), row),
    ]
    if row.tally.restorations:
        known = gettext("failures timed: %(count)s") % {"count": whole(row.tally.restorations)}
        tiles.append(Tile(_("Restoration, h"), whole(row.tally.restoration_hours), known, url))
    if next_year:
        tiles.append(
            Tile(_("Failures expected next year"), significant(next_year.estimate), bounds_note(next_year), url)
        )
    return tiles


def _name(scope: Scope) -> str:
    for by in ("item", "model", "manufacturer", "class"):
        if by != "item" or scope.installation_ids is not None:
            named = list(groups(by, {key for (key,) in tally(scope, [by])}).values())
            if len(named) == 1 and named[0].id is not None:
                return named[0].label
    return gettext("The selected equipment")


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    if (based := time_basis_of(scope, query)) is None:
        return [Text(_("No hours are reported for this selection."), "empty")]
    chosen_equipment = any(scope.selection[name] for name in ("class", "name", "manufacturer", "model", "item", "part"))
    if not chosen_equipment and len(tally(scope, ["class"])) > 1:
        return _chooser(scope)
    scope, row, basis = based
    sample, unit = sampled(scope), gettext("h")
    machines = machine_histories(sample)
    trend = analyse_recurrence([machine.history for machine in machines])
    course = WITH_THE_FLEET if trend.verdict == "worsening" and p_of_rise(scope) > 0.05 else trend.verdict
    parts = {part.name: part for part in part_lives(sample) if part.lives.failures}
    worn = _worn(list(parts.values()))
    # One machine that is getting worse matters more than the wear that all of its model share.
    wear_leads = worn is not None and not (len(machines) == 1 and course == "worsening" and not scope.selection["part"])
    life_of = cache(lambda name: analyse_lives(parts[name].lives))
    life: list[Block] = [Text(_("No listed part has been replaced. Lives need the model's parts list."), "empty")]
    if parts:
        option = chosen(query, "life", _("Life of the part"), {name: name for name in parts}, worn, lenient=True)
        life = [Options([option])] if len(parts) > 1 else []
        life += _life(parts[option.value], life_of(option.value), unit)
    note = sample_note(scope, sample)
    tiles = _tiles(row, None if note or course == WITH_THE_FLEET else _next_year(sample, machines, trend))
    sections = [_trend(sample, machines, trend, unit), [heading(_("How long do its parts last?")), *life]]
    return [
        *([Options(basis)] if basis else []),
        _wear_verdict(scope, worn, life_of(worn), tiles)
        if worn and wear_leads
        else _trend_verdict(_name(scope), course, tiles),
        *([Text(note, "warning")] if note else []),
        Links(
            [(_("Summary sheet"), page_address("summary", scope.selection)), (_("Open the records"), row.records_url)]
        ),
        Beside(paretos(scope, ["part", "cause", "consequence"])),
        *recurring_faults(scope),
        *([Text(REPORTING, "warning")] if course == WITH_THE_FLEET else []),
        *(block for section in (reversed(sections) if wear_leads else sections) for block in section),
        *_members(scope),
        Text(METHOD, "method"),
    ]


def _members(scope: Scope) -> list[Block]:
    by: Dimension = "item" if readable(scope) else "model"
    rows = sorted(indicators(scope, by), key=lambda row: -row.tally.failures)
    if len(rows) < 2:
        return []
    return [heading(_("Most failures first")), indicator_table(rows, FILTERS[by], page_size=10)]


def _worn(parts: list[PartLives]) -> str | None:
    """The part that wears out most clearly, by the rule of the findings."""
    if not parts:
        return None
    tested = wearing_parts(fit_weibulls([part.lives for part in parts]))
    found = [(p, part.name) for part, p, wears in zip(parts, tested.p, tested.found, strict=True) if wears]
    return min(found)[1] if found else None
