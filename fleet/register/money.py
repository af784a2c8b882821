"""Amounts in the company's currency. They are stored as given, and converted when they are added up."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.methods.estimates import Floats
from fleet.register.changes import mark_changed
from fleet.register.models import CompanyCurrency, ExchangeRate, Ship

GREATEST_RATE = 1e9


def company_currency() -> str:
    """Empty until it is chosen."""
    return CompanyCurrency.objects.values_list("code", flat=True).first() or ""


class Rates:
    """The table of rates, read once. An amount that names no currency is in the company's."""

    def __init__(self) -> None:
        self.currency = company_currency()
        self._rates: defaultdict[str, list[tuple[date, float]]] = defaultdict(list)
        for currency, day, rate in ExchangeRate.objects.values_list("currency", "date", "rate"):
            self._rates[currency].append((day or date.min, rate))
        for history in self._rates.values():
            history.sort()

    def convert(self, amount: float, currency: str, day: date | None) -> float | None:
        """At the latest rate on or before the day, or else the undated one. None if there is neither."""
        if currency in ("", self.currency) or not amount:
            return amount
        history = self._rates.get(currency, [])
        earlier = bisect_right(history, day or date.min, key=lambda rate: rate[0])
        return amount * history[earlier - 1][1] if earlier else None

    def convert_all(self, amounts: Floats, currency: str, days: Floats) -> Floats:
        """`convert` on arrays. Days are ordinals, and NaN stands for None."""
        starts = [date.min, *(day for day, _rate in self._rates.get(currency, []))]
        factors = np.array([self.convert(1.0, currency, day) for day in starts], float)
        latest = np.searchsorted([day.toordinal() for day in starts], np.fmax(days, 1), side="right") - 1
        return np.where(amounts == 0, amounts, amounts * factors[latest])


def rate_fault(currency: str, rate: float, company: str) -> str:
    if not 0 < rate < GREATEST_RATE:
        return _("A rate must be above zero, and below a thousand million.")
    if currency == company and rate != 1:
        return _("%(currency)s is the company's currency, so its rate is 1.") % {"currency": currency}
    return ""


@transaction.atomic
def choose_currency(code: str, *, user: User | None, import_id: int | None = None) -> None:
    """Once only: rates, prices and amounts that name no currency would all change their meaning."""
    chosen = company_currency()
    if chosen and chosen != code:
        raise ValidationError({"code": _("The company's currency is already %(code)s.") % {"code": chosen}})
    if chosen:
        return
    if ExchangeRate.objects.filter(currency=code).exclude(rate=1).exists():
        raise ValidationError({"code": rate_fault(code, 2, code)})
    record = CompanyCurrency(pk=1, code=code, imported_in_id=import_id)
    record.full_clean()
    mark_changed(Ship.objects.values_list("pk", flat=True))
    record.save()
    audit.record_saved(record, None, user=user, import_id=import_id)
