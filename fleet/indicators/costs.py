"""Cost and off-hire in words and in tables. Each sum says how many records it rests on."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from fleet.register.money import company_currency
from fleet.rollups.tally import Tally
from fleet.web.numbers import NOTHING, exact, money, whole
from fleet.web.tables import Column

Row = TypeVar("Row")


def known_for(known: int, total: Tally) -> str:
    return _("from %(known)s of %(all)s") % {"known": whole(known), "all": whole(total.failures)}


def cost_text(total: Tally, currency: str) -> str:
    return f"{money(total.cost, currency)}, {known_for(total.costs, total)}" if total.costs else NOTHING


def off_hire_text(total: Tally) -> str:
    hours = _("%(hours)s h") % {"hours": exact(round(total.off_hire_hours, 1))}
    return f"{hours}, {known_for(total.off_hires, total)}" if total.off_hires else NOTHING


def without_rate(total: Tally) -> str:
    return (
        _("costs with no exchange rate: %(count)s") % {"count": whole(total.unconverted)} if total.unconverted else ""
    )


def money_columns(
    rows: Iterable[Row], total: Callable[[Row], Tally], link: Callable[[Row], str] | None = None, heading: str = ""
) -> list[Column[Row]]:
    """Those of cost and off-hire that any row knows."""
    totals, columns = [total(row) for row in rows], []
    if any(each.costs for each in totals):
        currency = company_currency()
        known: Any = [(_("Currency"), lambda row: currency), (_("Costs known"), lambda row: total(row).costs)]
        columns.append(
            Column[Row](
                heading or _("Cost of failures"),
                lambda row: total(row).known_cost,
                lambda row: cost_text(total(row), currency),
                link,
                numeric=True,
                exported_with=known,
            )
        )
    if any(each.off_hires for each in totals) and not heading:
        columns.append(
            Column[Row](
                _("Off-hire"),
                lambda row: total(row).known_off_hire_hours,
                lambda row: off_hire_text(total(row)),
                link,
                numeric=True,
                exported_with=[(_("Off-hire known"), lambda row: total(row).off_hires)],
            )
        )
    return columns


def job_columns(job: Callable[[Any], Any]) -> list[Column[Any]]:
    """A single job's cost as it was given, and its off-hire."""
    currency = company_currency()
    return [
        Column(
            _("Cost"),
            lambda row: job(row).cost,
            lambda row: money(job(row).cost, job(row).currency or currency, cents=True),
            numeric=True,
            exported_with=[(_("Currency"), lambda row: job(row).currency or currency)],
        ),
        Column(
            _("Off-hire, h"),
            lambda row: job(row).off_hire_hours,
            lambda row: exact(job(row).off_hire_hours),
            numeric=True,
        ),
    ]
