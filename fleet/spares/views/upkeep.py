"""The maintenance and renewal plans."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.register.money import company_currency
from fleet.reports.models import MaintenanceRecord
from fleet.spares import charts, maintenance
from fleet.spares.extracts import Extracts
from fleet.spares.maintenance import Replacement, Work
from fleet.spares.models import Resource, Store
from fleet.spares.renewal import Item, Year, renewal_plan
from fleet.spares.views.base import StorePage
from fleet.spares.wear import Wearing
from fleet.spares.wording import bounded, count_column
from fleet.web.numbers import NOTHING, percent, significant
from fleet.web.tables import Column, Table

VERDICTS = {
    "later": gettext_lazy("later than planned"),
    "sooner": gettext_lazy("sooner than planned"),
    "as_planned": gettext_lazy("no difference shown"),
    "no_data": gettext_lazy("too few records"),
    "no_plan": gettext_lazy("not in the schedule"),
}
ADVICE = {
    "replace": gettext_lazy("replace at this age"),
    "no_wear": gettext_lazy("run to failure: no wear shown"),
    "too_few": gettext_lazy("run to failure: too few failures to show wear"),
    "no_gain": gettext_lazy("run to failure: replacing sooner saves nothing"),
    "no_costs": gettext_lazy("wears out: enter the costs of replacement"),
}
SOURCES = {
    "observed": gettext_lazy("the fleet's renewals"),
    "assigned": gettext_lazy("assigned"),
    "none": gettext_lazy("not set"),
}


def _bounded_column(heading: str, values: Any) -> Column[Any]:
    bounds = [(_("Lower bound"), lambda row: values(row)[1]), (_("Upper bound"), lambda row: values(row)[2])]
    return Column(
        heading, lambda r: values(r)[0], text=lambda r: bounded(*values(r)), numeric=True, exported_with=bounds
    )


def _estimated_money_column(heading: str, value: Any) -> Column[Any]:
    currency = company_currency()

    def text(row: Any) -> str:
        return NOTHING if value(row) is None else f"{significant(value(row))} {currency}".strip()

    return Column(heading, value, text=text, numeric=True)


class Maintenance(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        extracts = Extracts(self.store)
        works = maintenance.works(self.store, extracts)
        asked = (request.GET.get("model"), request.GET.get("work"))
        if work := next((w for w in works if (str(w.model.pk), w.name) == asked), None):
            return self.show("list", f"{work.model}: {work.name}", switch=False, rows=_records(self.store, work))
        advice, sentences = maintenance.replacements(self.store, Wearing(extracts)), []
        if labour := sum(work.yearly_labour or 0 for work in works):
            sentences.append(
                _(
                    "The reported maintenance takes %(labour)s man-hours a year. "
                    "Kinds of work done later than planned: %(late)d."
                )
                % {"labour": significant(labour), "late": sum(work.verdict == "later" for work in works)}
            )
        if advice and advice[0].policy and advice[0].policy.age:
            sentences.append(
                _("Replacing “%(part)s” at %(age)s hours costs %(saving)s less than running it to failure.")
                % {
                    "part": advice[0].part,
                    "age": significant(advice[0].policy.age),
                    "saving": percent(advice[0].policy.saving),
                }
            )
        actions = [(_("Add to the schedule"), self.url("add", "maintenance"))] * self.may_edit
        tables = {"works": self._works(works), "ages": self._ages(advice), "chart": charts.intervals_kept(works)}
        return self.show(
            "maintenance", _("Maintenance plan"), switch=True, sentence=" ".join(sentences), actions=actions, **tables
        )

    def _works(self, works: list[Work]) -> Table[Work]:
        def edit(work: Work) -> str | None:
            if work.plan:
                return self.edit_url("maintenance", work.plan.pk)
            return self.url("add", "maintenance", model=work.model.pk, work=work.name) if self.may_edit else None

        columns: list[Column[Work]] = [
            Column(_("Model"), lambda work: work.model),
            Column(_("Work"), lambda work: work.name, link=edit),
            count_column(_("Items"), lambda work: work.items),
            Column(
                _("Times done"),
                lambda work: work.times_done,
                link=lambda work: self.url("maintenance", model=work.model.pk, work=work.name),
                numeric=True,
            ),
            count_column(_("Planned interval, h"), lambda work: work.plan and work.plan.interval_hours),
            _bounded_column(_("Actual interval, h"), lambda work: astuple(work.interval)),
            Column(_("Verdict"), lambda w: VERDICTS[w.verdict], tone=lambda w: "warn" if w.verdict == "later" else ""),
            Column(_("Planned labour, man-hours a year"), lambda work: work.planned_yearly_labour, numeric=True),
            Column(_("Actual labour, man-hours a year"), lambda work: work.yearly_labour, numeric=True),
        ]
        empty = _("No maintenance is planned or reported yet. The ships report it each quarter.")
        rows = sorted(works, key=lambda work: (list(VERDICTS).index(work.verdict), -(work.yearly_labour or 0)))
        return Table("maintenance", columns, rows, empty=empty, page_size=15)

    def _ages(self, advice: list[Replacement]) -> Table[Replacement]:
        def records(row: Replacement) -> str:
            chosen = self.store.selection.where({"part": row.part.name, "time_basis": row.time_basis})
            return f"{reverse('indicators:records')}?{chosen.query_string()}"

        columns: list[Column[Replacement]] = [
            Column(_("Part"), lambda row: row.part, link=lambda row: self.url("part", row.part.pk)),
            Column(_("Failures"), lambda row: row.failures, link=records, numeric=True),
            _bounded_column(_("Wear with age (1 is none)"), lambda row: astuple(row.shape)),
            Column(_("Advice"), lambda row: ADVICE[row.advice], tone=lambda row: "warn" if row.wears else ""),
            _bounded_column(
                _("Age of least cost, h"), lambda row: (row.policy and row.policy.age, row.age_lower, row.age_upper)
            ),
            count_column(_("Older than that now"), lambda row: row.older_now),
            _estimated_money_column(_("Saving a year"), lambda row: row.yearly_saving),
        ]
        return Table(
            "replacement", columns, advice, empty=_("No part of a parts list has failed three times yet."), page_size=15
        )


def _records(store: Store, work: Work) -> Table[MaintenanceRecord]:
    columns: list[Column[MaintenanceRecord]] = [
        Column(_("Item"), lambda record: record.position, link=lambda record: record.position.get_absolute_url()),
        Column(_("Date"), lambda record: record.date, order_by="date"),
        count_column(_("Item's hours"), lambda record: record.item_hours),
        Column(_("Labour, man-hours"), lambda record: record.labour_hours, numeric=True, order_by="labour_hours"),
        Column(
            _("Report"),
            lambda r: r.report and r.report.number,
            link=lambda r: r.report.get_absolute_url() if r.report else None,
        ),
    ]
    return Table(
        "records", columns, maintenance.records_of(store, work), empty=_("This work has not been reported yet.")
    )


class Renewal(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        found, context = renewal_plan(self.store), dict[str, Any]()
        if found.total:
            sentence = _(
                "Expect %(expected)s renewals in the next five years, "
                "and between %(lower)d and %(upper)d with a chance of 90 %%."
            )
            sentence %= {**found.total._asdict(), "expected": significant(found.total.expected)}
            if found.items.any_assigned:
                sentence += " " + _("That range takes the assigned resources to be right.")
            context = {
                "sentence": sentence,
                "chart": charts.renewals(found.years),
                "years": _years(found.years),
            }
        left_out = found.items.left_out
        actions = [(_("Set a model's resource"), self.url("add", "resource"))] * self.may_edit
        return self.show(
            "renewal", _("Renewal plan"), items=self._items(found.items), left_out=left_out, actions=actions, **context
        )

    def _items(self, items: Sequence[Item]) -> Table[Item]:
        resources = dict(Resource.objects.values_list("model", "pk"))

        def edit(item: Item) -> str | None:
            if not (self.may_edit and (model := item.unit.model_id)):
                return None
            return (
                self.edit_url("resource", resources[model])
                if model in resources
                else self.url("add", "resource", model=model)
            )

        columns: list[Column[Item]] = [
            Column(_("Item"), lambda item: item.unit.position, link=lambda item: item.unit.position.get_absolute_url()),
            Column(_("Model"), lambda item: item.unit.model),
            count_column(_("Resource, h"), lambda item: item.resource_hours),
            Column(_("Resource from"), lambda item: SOURCES[item.resource_from], link=edit),
            count_column(_("Used, h"), lambda item: item.used_hours),
            Column(
                _("Share used"),
                lambda item: item.used_share,
                text=lambda item: NOTHING if item.used_share is None else percent(item.used_share),
                tone=lambda item: "bad" if (item.used_share or 0) >= 1 else "",
                numeric=True,
            ),
            count_column(_("Left, h"), lambda item: item.left_hours),
            Column(_("Years left"), lambda item: item.years_left, numeric=True),
            Column(_("Hours reported to"), lambda item: item.usage and item.usage.last_day, numeric=True),
        ]
        empty = _("No major items yet. Set a model's resource, or mark items as critical in the register.")
        return Table("resources", columns, items, empty=empty, page_size=25)


def _years(years: list[Year]) -> Table[Year]:
    columns: list[Column[Year]] = [
        Column(_("Year from"), lambda year: year.start),
        Column(_("Renewals expected"), lambda year: year.expected, numeric=True),
        count_column(_("Likely at least"), lambda year: year.lower),
        count_column(_("Likely at most"), lambda year: year.upper),
        _estimated_money_column(_("Expected cost"), lambda year: year.cost),
    ]
    return Table("renewals", columns, years)
