"""The rates table, and the choice of the company's currency."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files.reading import Problem, Row
from fleet.register import money
from fleet.register.models import ExchangeRate, Ship


def load_rates(run: Run, rows: Iterable[Row]) -> None:
    if run.choices.currency:
        _choose(run, run.choices.currency)
    given: dict[tuple[str, date | None], Row] = {}
    for row in rows:
        if not run.complete(row, "currency", "rate"):
            continue
        first = given.setdefault((row.cells["currency"], row.cells.get("date")), row)
        if first.cells != row.cells:
            run.refuse(row, "rate", _("Row %(row)d gives another rate for this currency.") % {"row": first.number})
    at_par = {currency for (currency, _day), row in given.items() if row.cells["rate"] == 1}
    if len(at_par) == 1 and not money.company_currency():
        _choose(run, at_par.pop(), suggested=True)

    company = money.company_currency() if given else ""
    for (currency, day), row in given.items():
        if fault := money.rate_fault(currency, row.cells["rate"], company):
            run.refuse(row, "rate", fault)
            continue
        defaults = {"rate": row.cells["rate"], "imported_in": run.record}
        stored, created = ExchangeRate.objects.get_or_create(currency=currency, date=day, defaults=defaults)
        outcome = "created" if created else "changed" if run.update(stored, rate=row.cells["rate"]) else "unchanged"
        run.counts["rates"][outcome] += 1
    if run.counts["rates"]["created"] or run.counts["rates"]["changed"]:
        run.changed_ship_ids.update(Ship.objects.values_list("pk", flat=True))


def choose_from_jobs(run: Run, currencies: Counter[str]) -> None:
    """The only currency without a rate is the company's. Among several, the commonest is only suggested."""
    if not currencies or money.company_currency():
        return
    rated = set(ExchangeRate.objects.exclude(rate=1).values_list("currency", flat=True))
    unrated = [currency for currency, _jobs in currencies.most_common() if currency not in rated]
    if len(unrated) == 1 or (unrated and run.choices.accept_suggestions):
        _choose(run, unrated[0], suggested=True)


def _choose(run: Run, code: str, *, suggested: bool = False) -> None:
    try:
        money.choose_currency(code, user=run.record.user, import_id=run.record.pk)
    except ValidationError as error:
        run.problems.append(Problem("", None, "", " ".join(error.messages)))
    if suggested:
        run.suggested["currency"] = code
