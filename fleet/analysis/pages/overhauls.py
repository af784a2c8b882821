"""Overhauls as a page: the models that have them and what is coming due; for one model, the case on its interval."""

from math import isfinite
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Count
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis import parameters
from fleet.analysis.overhauls import evidence
from fleet.analysis.overhauls.case import Case
from fleet.analysis.pages.summary import lines_table
from fleet.analysis.sampling import MOST_UNITS_READ
from fleet.analysis.summary.durability import overhaul_lines
from fleet.analysis.summary.population import population
from fleet.blocks.kinds import Block, Folded, Option, Options, Text, answer, heading
from fleet.indicators.condition_wording import due_text, interval_source, is_overdue
from fleet.indicators.groups import groups
from fleet.indicators.overhauls import Due, coming_overhauls
from fleet.indicators.unit_jobs import OVERHAULS
from fleet.register.models import Installation
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import Scope
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table

LONGEST_INTERVAL, GREATEST_COST = 1_000_000, 1e13
INTERVALS = {"present": _("Present interval, h"), "proposed": _("Proposed interval, h")}
COSTS = {"overhaul_cost": _("Cost of an overhaul"), "failure_cost": _("Cost of a failure")}
DUE_METHOD = _(
    "The next overhaul is expected after the median interval that the unit has kept, or its model where it has fewer "
    "than two, at the unit's average pace of running. The dates in brackets are those of the shortest and the longest "
    "of these intervals. A unit whose last overhaul came before its records is not listed."
)


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    scope = scope.grouped_by("model")
    overhauled = scope.works().filter(OVERHAULS).exclude(installation=None).values_list("model")
    sums = overhauled.annotate(jobs=Count("pk"), units=Count("installation", distinct=True))
    counts = remembered(scope, "overhauls by model", lambda: list(sums.order_by("-jobs", "model")))
    if not counts:
        return [
            Text(_("No overhauls are recorded for this selection. They are the jobs of the kind “overhaul”."), "empty")
        ]
    if (
        len(counts) == 1
        and (model_ids := set(scope.installations().values_list("model", flat=True).distinct()))
        and len(model_ids) == 1
    ):
        return _case(scope, query, model_ids.pop())
    models: list[Block] = [heading(_("The case for changing an interval")), _models_table(scope, counts)]
    if sum(units for _model, _jobs, units in counts) > MOST_UNITS_READ:
        return [answer(_("Choose a ship or a model to see which overhauls are coming due.")), *models]
    due = coming_overhauls(scope)
    sentence = gettext("Units with a date for their next overhaul: %(dated)s. Past it: %(overdue)s.")
    numbers = {"dated": whole(sum(bool(each.day) for each in due)), "overdue": whole(sum(map(is_overdue, due)))}
    return [answer(sentence % numbers), _due_table(due), *models, Text(DUE_METHOD, "method")]


def _models_table(scope: Scope, counts: list[Any]) -> Table[Any]:
    named = groups("model", {model_id for model_id, _jobs, _units in counts})

    def link(row: Any) -> str:
        return parameters.page_address("overhauls", scope.selection.where(named[row[0]].filters))

    columns: list[Column[Any]] = [
        Column(_("Model"), lambda row: named[row[0]].label, link=link),
        Column(_("Overhauls"), lambda row: row[1], numeric=True),
        Column(_("Units overhauled"), lambda row: row[2], numeric=True),
    ]
    return Table("models", columns, counts, page_size=10)


def _due_table(due: list[Due]) -> Table[Due]:
    units = Installation.objects.select_related("position__ship", "model").in_bulk([row.installation_id for row in due])
    columns: list[Column[Due]] = [
        Column(
            _("Item"),
            lambda row: units[row.installation_id],
            link=lambda row: units[row.installation_id].position.get_absolute_url(),
        ),
        Column(_("Model"), lambda row: units[row.installation_id].model),
        Column(_("Last overhaul"), lambda row: row.last),
        Column(
            _("Hours since overhaul"), lambda row: row.hours_since, lambda row: whole(row.hours_since), numeric=True
        ),
        Column(
            _("Interval, h"),
            lambda row: row.interval_hours,
            lambda row: whole(row.interval_hours),
            numeric=True,
            exported_with=[(_("Source"), interval_source)],
        ),
        Column(_("Next overhaul"), lambda row: row.day, due_text, tone=lambda row: "warn" * is_overdue(row)),
    ]
    return Table("due", columns, due, page_size=10, empty=_("No unit in service has a known last overhaul."))


def _cost(query: QueryDict, name: str, label: StrOrPromise) -> float | None:
    if not (text := query.get(name, "").strip()):
        return None
    try:
        if isfinite(amount := float(text)) and 0 < amount < GREATEST_COST:
            return amount
    except ValueError:
        pass
    raise ValidationError(
        gettext("%(filter)s: “%(value)s” is not an amount above 0, such as 12500.") % {"filter": label, "value": text}
    )


def _case(scope: Scope, query: QueryDict, model_id: int | None) -> list[Block]:
    intervals = [parameters.hours(query, name, label, most=LONGEST_INTERVAL) for name, label in INTERVALS.items()]
    costs = [_cost(query, name, label) for name, label in COSTS.items()]
    based = parameters.time_basis_of(scope, query)
    if based is None or not (observed := population(based[0])):
        return [Text(_("No hours are reported for this selection."), "empty")]
    case, yearly = Case(based[0], *intervals, *costs), observed.yearly_hours
    options = Options(
        [*based[2], *(Option(name, label, query.get(name, "")) for name, label in (INTERVALS | COSTS).items())]
    )
    resources: list[Block] = [
        *evidence.assigned_life(case, model_id),
        lines_table(overhaul_lines(case.every_run), f"{based[1].records_url}#other-jobs"),
    ]
    detail: list[Block] = [
        Folded(_("Resource to and between overhauls"), resources),
        Folded(_("Overhauls coming due"), [_due_table(coming_overhauls(based[0]))]),
        Text(DUE_METHOD, "method"),
    ]
    if not (case.present and case.runs):
        return [
            answer(_("No whole run between overhauls has been watched yet. Give the present interval.")),
            options,
            *detail,
        ]
    return [
        evidence.verdict(case, yearly),
        options,
        *evidence.failures_by_age(case),
        *evidence.intervals(case, yearly),
        *evidence.wear(case),
        *evidence.limits(case),
        Text(evidence.METHOD, "method"),
        *detail,
    ]
