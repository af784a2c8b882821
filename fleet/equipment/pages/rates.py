"""The company's currency and its table of exchange rates."""

from typing import Any

from django import forms
from django.db.models import Count, Max, Min
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.editing import EditView
from fleet.accounts.scoping import visible
from fleet.database.bulk import among
from fleet.equipment.pages.lists import may_edit
from fleet.register import money
from fleet.register.models import ExchangeRate
from fleet.register.models.money import CURRENCY_CODE
from fleet.rollups.models import FailureFact, QuarterWorks, TotalFailures, WorkFact
from fleet.rollups.scope import MAIN_ITEMS
from fleet.web.numbers import exact, shown
from fleet.web.tables import Column, Table


class RateList(RoleView, TemplateView):
    template_name = "register/rates.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        editor, currency = may_edit(self.request), money.company_currency()
        columns: list[Column[ExchangeRate]] = [
            Column(
                _("Currency"),
                lambda rate: rate.currency,
                link=lambda rate: reverse("register:rate-edit", args=[rate.pk]) if editor else None,
            ),
            Column(_("Rate"), lambda rate: rate.rate, lambda rate: f"{exact(rate.rate)} {currency}", numeric=True),
            Column(_("Valid from"), lambda rate: rate.date),
        ]
        actions = [(_("Add a rate"), reverse("register:rate-add"))]
        if not currency:
            actions.insert(0, (_("Choose the company's currency"), reverse("register:currency")))
        rates = ExchangeRate.objects.order_by("currency", "date")
        return {
            "title": _("Currency and rates"),
            "actions": actions if editor else [],
            "currency": currency,
            "lacking": self._lacking(),
            "table": Table("rates", columns, rates, empty=_("There are no rates. Add them here, or load a table.")),
        }

    def _lacking(self) -> list[str]:
        wording = gettext(
            "%(currency)s has no rate from %(first)s to %(last)s. Jobs whose cost is unknown for that: %(count)d."
        )
        spans: dict[str, list[Any]] = {}
        sources: Any = ((FailureFact, TotalFailures, "act"), (WorkFact, QuarterWorks, "record"))
        for facts, sums, job in sources:
            ships = set(
                visible(sums.objects.filter(unconverted__gt=0), signed_in(self.request)).values_list("ship", flat=True)
            )
            rows = facts.objects.filter(among("ship", ships), unconverted=True, level__in=MAIN_ITEMS)
            for code, count, *days in rows.values_list(f"{job}__currency").annotate(
                Count(job), Min("date"), Max("date")
            ):
                known = spans.setdefault(code, [0])
                spans[code] = [known[0] + count, *known[1:], *filter(None, days)]
        return [
            wording
            % {
                "currency": code,
                "count": count,
                "first": shown(min(days, default=None)),
                "last": shown(max(days, default=None)),
            }
            for code, (count, *days) in sorted(spans.items())
        ]


class CurrencyForm(forms.Form):
    code = forms.CharField(label=_("The company's currency"), validators=[CURRENCY_CODE])


class ChooseCurrency(EditView):
    form_class = CurrencyForm
    extra_context = {
        "title": _("Choose the company's currency"),
        "intro": _("Every figure is shown in it. It is chosen once."),
    }

    def save(self, form: CurrencyForm) -> str:
        money.choose_currency(form.cleaned_data["code"], user=self.user)
        return reverse("register:rates")
