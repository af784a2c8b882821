"""An opinion on a manufacturer, model or ship type before buying (RD 31.22.02-83, Table 5, task 1.1)."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis import verdicts
from fleet.analysis.explaining import steps_blocks
from fleet.analysis.faults.excess import excess_blocks
from fleet.analysis.faults.page import section as recurring_faults
from fleet.analysis.pages.leagues import METHOD, ratios_chart
from fleet.analysis.parameters import chosen, page_address
from fleet.analysis.ranking import League, Ranked, league
from fleet.analysis.shares import paretos
from fleet.blocks.kinds import Beside, Block, Chart, Links, Options, Text, Verdict, heading, joined
from fleet.indicators.costs import money_columns
from fleet.indicators.figures import Indicator
from fleet.indicators.groups import groups
from fleet.indicators.typical import typical_column
from fleet.indicators.wording import mtbf_text, restoration_text
from fleet.methods.estimates import Estimate
from fleet.methods.rates import THIN_EVIDENCE_BELOW, Mtbf, mtbf
from fleet.methods.typical import typical_rate
from fleet.register.models import EquipmentModel, Ship, TimeBasis
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import Dimension, Key, Tally
from fleet.web.tables import Column, Table

SUBJECTS: tuple[Dimension, ...] = ("manufacturer", "model", "ship_type")


class ClassRow(NamedTuple):
    own: Indicator
    others: Mtbf | None
    typical: Estimate  # the rate of the make in general


def _field(row: Ranked, table: League) -> list[Ranked]:
    """It and its rivals, which are those that have equipment of its classes."""
    return [peer for peer in table.peers if peer.strata.keys() & row.strata.keys()]


def rivals_chart(row: Ranked, table: League) -> list[Chart]:
    return ratios_chart(_field(row, table), gettext("Among its rivals"), row)


def verdict(row: Ranked, table: League, by: Dimension) -> Verdict:
    rivals = [peer for peer in _field(row, table) if peer is not row]
    headline = {
        "worse": gettext("Do not buy %(name)s")
        if verdicts.worth_acting(row)
        else gettext("Prefer another to %(name)s"),
        "suspect": gettext("Buy %(name)s with caution"),
        "undecided": gettext("Nothing is shown against %(name)s"),
        "better": gettext("The records favour %(name)s"),
        "no_peers": gettext("There is nothing to compare %(name)s with"),
    }[row.verdict]
    if row.inseparable_from:
        headline = gettext("These records allow no advice on %(name)s")
    advised = by == "manufacturer" and table.across_ships and row.verdict == "worse"
    name = verdicts.purchase(row) if advised else row.group.label
    if not table.across_ships:
        headline = gettext("One ship is too little for an opinion on %(name)s")
    thin = gettext("The evidence is thin: there are fewer than 15 failures.")
    names = {"names": verdicts.listed([rival.group.label for rival in reversed(rivals)])}
    text = joined(
        [
            verdicts.explained(row),
            thin if row.standing.observed < THIN_EVIDENCE_BELOW else "",
            gettext("It is compared with %(names)s.") % names if rivals else "",
        ]
    )
    tone = verdicts.TONES.get(row.verdict, "") if table.across_ships else ""
    return Verdict("", headline % {"name": name}, text, tone, verdicts.evidence_tiles(row))


def _by_class(row: Ranked, table: League) -> Table[ClassRow]:
    others: defaultdict[Key, Tally] = defaultdict(Tally)
    for cell in table.cells:
        if cell.group != row.group.id:
            others[cell.stratum].add(Tally(cell.hours, round(cell.failures)))  # type: ignore[index]
    classes = groups("class", [class_id for class_id, _basis, _dataset in row.strata])
    rows = []
    for stratum, total in sorted(row.strata.items(), key=lambda entry: -entry[1].failures):
        group, basis, rest = classes[stratum[0]], stratum[1], others[stratum]
        own = Indicator(group, basis, total, row.selection.where({**group.filters, "time_basis": basis}))
        ships = [cell for cell in table.cells if cell.group == row.group.id and cell.stratum == stratum]
        typical = typical_rate([cell.failures for cell in ships], [cell.hours for cell in ships])
        rows.append(ClassRow(own, mtbf(rest.failures, rest.hours) if rest.hours > 0 else None, typical))
    columns: list[Column[ClassRow]] = [
        Column(_("Class"), lambda r: r.own.group.label, link=lambda r: page_address("depth", r.own.selection)),
        Column(_("Time basis"), lambda r: TimeBasis(r.own.time_basis).label),
        Column(_("Failures"), lambda r: r.own.tally.failures, link=lambda r: r.own.records_url, numeric=True),
        Column(
            _("Its MTBF"),
            lambda r: r.own.mtbf and r.own.mtbf.estimate,
            lambda r: mtbf_text(r.own.mtbf),
            lambda r: r.own.records_url,
            numeric=True,
        ),
        typical_column(lambda r: r.typical),
        Column(
            _("The others' MTBF"), lambda r: r.others and r.others.estimate, lambda r: mtbf_text(r.others), numeric=True
        ),
        Column(
            _("Mean restoration"),
            lambda r: r.own.mean_restoration_hours,
            lambda r: restoration_text(r.own),
            numeric=True,
        ),
    ]
    return Table("classes", [*columns, *money_columns(rows, lambda r: r.own.tally, lambda r: r.own.records_url)], rows)


def _narrowed(scope: Scope, by: Dimension, row: Ranked) -> Scope:
    scope = replace(scope.grouped_by(by), selection=row.selection)
    if by == "ship_type":
        ships = Ship.objects.filter(pk__in=scope.ship_ids, ship_type=row.group.id)
        return replace(scope, ship_ids=list(ships.values_list("pk", flat=True)))
    models = EquipmentModel.objects.filter(**{"pk" if by == "model" else "manufacturer": row.group.id})
    own: set[int | None] = set(models.values_list("pk", flat=True))
    return replace(scope, model_ids=own if scope.model_ids is None else own & scope.model_ids)


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    grouping = chosen(query, "by", _("Opinion on"), {by: FILTERS[by] for by in SUBJECTS})
    by = next(by for by in SUBJECTS if by == grouping.value)
    table = league(scope, by)
    named = sorted((row for row in table.rows if row.group.id), key=lambda row: row.group.label.casefold())
    if not named:
        return [Options([grouping]), Text(_("None of these is named for equipment that has hours."), "empty")]
    usual = (verdicts.worst_of(table) or named[0]).group.name
    subject = chosen(
        query, "subject", FILTERS[by], {row.group.name: row.group.label for row in named}, usual, lenient=True
    )
    row = next(row for row in named if row.group.name == subject.value)
    own = _narrowed(scope, by, row)
    return [
        Options([grouping, subject]),
        verdict(row, table, by),
        *(excess_blocks(own) if row.verdict == "worse" else []),
        Links(
            [
                (_("Trend and life"), page_address("depth", row.selection)),
                (_("Summary sheet"), page_address("summary", row.selection)),
                (_("Open the records"), row.records_url),
            ]
        ),
        Beside([*rivals_chart(row, table), *paretos(own, ["part", "cause", "consequence"])]),
        heading(_("Class by class, with 90 % intervals")),
        _by_class(row, table),
        *recurring_faults(own),
        *steps_blocks(row.steps),
        Text(
            _("This is task 1.1 of RD 31.22.02-83, Table 5. It weighs failures only, not price or service."), "method"
        ),
        Text(METHOD, "method"),
    ]
