from collections import defaultdict
from decimal import Decimal
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.methods.exposure import DAY
from fleet.register.models import FittedPart, Part
from fleet.register.names import name_key
from fleet.spares import charts, ledger
from fleet.spares.forms import PlanOptions
from fleet.spares.history import PartHistory
from fleet.spares.lines import catalogue
from fleet.spares.models import PartTerms
from fleet.spares.months import DAYS_A_MONTH, month_start
from fleet.spares.outlook import Prospects
from fleet.spares.plan import plan
from fleet.spares.views.base import StorePage
from fleet.spares.views.stock import entry_actions, ledger_table
from fleet.spares.wording import count_column, money, money_column, month_text
from fleet.spares.working import recommended_steps, standard_steps
from fleet.web import numbers
from fleet.web.numbers import shown
from fleet.web.tables import Column, Table


class Catalogue(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        on_hand, on_order, models = ledger.on_hand(self.store), ledger.on_order(self.store), defaultdict(list)
        for part, model, number in FittedPart.objects.order_by("model__key").values_list(
            "part", "model__name", "per_item"
        ):
            models[part].append(f"{model} × {number}")
        terms = ("supplier", "lead_time_days", "shortage_cost", "holding_cost")
        prices = {pk: own.price for pk, own in catalogue(12, 0.9, timezone.localdate()).items()}
        words = name_key(request.GET.get("search", "")).split()
        parts: list[Any] = [
            part
            for part in Part.objects.values_list(
                "pk", "name", "part_number", *(f"terms__{t}" for t in terms), named=True
            )
            if all(word in name_key(" ".join([*filter(None, part[1:4]), *models[part[0]]])) for word in words)
        ]

        def used_on(part: Any) -> str:
            return ", ".join(models[part.pk][:3]) + (", …" if len(models[part.pk]) > 3 else "")

        columns: list[Column[Any]] = [
            Column(_("Part"), lambda part: part.name, link=lambda part: self.url("part", part.pk)),
            Column(_("Part number"), lambda part: part.part_number),
            Column(_("Models"), lambda part: ", ".join(models[part.pk]), text=lambda part: shown(used_on(part))),
            money_column(_("Price"), lambda part: prices[part.pk]),
            count_column(_("Lead time, days"), lambda part: part.terms__lead_time_days),
            money_column(_("Shortage cost"), lambda part: part.terms__shortage_cost),
            money_column(_("Holding cost, a year"), lambda part: part.terms__holding_cost),
            count_column(_("On hand"), lambda part: on_hand.get(part.pk)),
            count_column(_("On order"), lambda part: on_order[part.pk]),
        ]
        empty = _("No part matches.") if words else _("No parts yet. Add one, or load a catalogue.")
        actions = [(_("Add a part"), self.url("add", "part")), (_("Load files"), self.url("import"))]
        table = Table("catalogue", columns, parts, empty=empty)
        return self.show("list", _("Catalogue and stock"), rows=table, search=True, actions=actions * self.may_edit)


class PartPage(StorePage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        part, options = get_object_or_404(Part, pk=pk), PlanOptions(request.GET)
        chosen = (options if options.is_valid() else PlanOptions({})).chosen()
        planned = plan(self.store, months=chosen["months"], guarantee=chosen["guarantee"], including=[pk], only=pk)
        line = next(line for line in planned.lines if line.outlook.part_id == pk)
        history = (planned.prospects or Prospects(self.store)).history_of(pk)
        terms = PartTerms.objects.filter(part=part).first() or PartTerms(part=part)
        context: dict[str, Any] = {}
        if line.outlook.basis != "none":
            context = {"standard": standard_steps(line, planned.months), "recommended": recommended_steps(line)}
        if not np.isnan(history.demand).all():
            horizon = planned.months + line.outlook.lead_time_days / DAYS_A_MONTH
            context["chart"] = charts.monthly_demand(history.first_month, history.demand, line.outlook.mean / horizon)
        actions = [*entry_actions(self.url, part=pk), (_("Rename"), self.url("edit", "part", pk))]
        return self.show(
            "part",
            part,
            part=part,
            line=line,
            options=options,
            actions=actions * self.may_edit,
            terms=_terms(terms),
            audited=[record for record in (part, terms) if record.pk],
            unstated=history.unstated_acts,
            fittings=self._fittings(part),
            months=self._months(part, history),
            ledger=ledger_table(self, self.store.movements.filter(part=part), page_size=12),
            **context,
        )

    def _fittings(self, part: Part) -> Table[Any]:
        columns: list[Column[FittedPart]] = [
            Column(_("Model"), lambda row: row.model, link=lambda row: self.edit_url("fitting", row.pk)),
            Column(_("Manufacturer"), lambda row: row.model.manufacturer),
            count_column(_("Number per item"), lambda row: row.per_item),
        ]
        rows = list(part.fittings.select_related("model__manufacturer").order_by("model__key"))
        return Table("models", columns, rows, empty=_("No model lists this part."), page_size=8)

    def _months(self, part: Part, history: PartHistory) -> Table[Any]:
        def acts(column: int) -> str | None:
            if not history.from_acts[column]:
                return None
            start, following = (month_start(history.first_month + column + n) for n in (0, 1))
            chosen = self.store.selection.where({"part": part.name, "from": start, "to": following - DAY})
            return f"{reverse('indicators:records')}?{chosen.query_string()}"

        def own(table: Any) -> Any:
            return lambda column: None if history.imported[column] else int(table[column])

        has_ships = self.store.ships().exists()
        columns: list[Column[int]] = [
            Column(
                _("Month"),
                lambda n: month_start(history.first_month + n),
                text=lambda n: month_text(history.first_month + n),
            ),
            count_column(_("Demand"), lambda n: float(history.demand[n])),
            Column(_("Replaced in acts"), own(history.from_acts), link=acts, numeric=True),
            count_column(_("Used in other jobs"), own(history.from_jobs)),
            count_column(_("Issued without an act"), own(history.from_issues)),
            Column(_("Imported"), lambda n: bool(history.imported[n])),
            count_column(_("Ships"), lambda n: int(history.ships[n]) if has_ships else None),
        ]
        recorded = np.flatnonzero(history.ships)[::-1].tolist()
        return Table("months", columns, recorded, empty=_("No consumption is recorded."), page_size=12)


def _terms(terms: PartTerms) -> list[tuple[str, str]]:
    values = ((field, getattr(terms, field.name)) for field in PartTerms._meta.fields[2:])

    def text(name: str, value: Any) -> str:
        if name == "price" and terms.currency:
            return numbers.money(value, terms.currency, cents=True)
        return money(value) if isinstance(value, Decimal) else shown(value)

    return [(str(capfirst(f.verbose_name)), text(f.name, value)) for f, value in values if f.name != "currency"]
