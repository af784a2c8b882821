"""Numbers as people read them: three significant digits, in the user's language."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from math import floor, isfinite, log10

from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _

from fleet.methods.quarters import Quarter

NOTHING = "—"


def significant(value: float | None) -> str:
    if value is None or not isfinite(value):
        return NOTHING
    if value == 0:
        return "0"
    value = float(f"{value:.3g}")
    exponent = floor(log10(abs(value)))
    if not -2 <= exponent < 12:
        return f"{number_format(f'{value / 10**exponent:.2f}')}e{exponent}"
    return number_format(f"{value:.{max(2 - exponent, 0)}f}", force_grouping=True)


def whole(value: float | None) -> str:
    """For counts and sums of records, which are exact."""
    return NOTHING if value is None else number_format(round(value), force_grouping=True)


def exact(value: object) -> str:
    """For what someone entered, such as a meter reading, which is not ours to round."""
    if isinstance(value, float | Decimal):
        return number_format(f"{value:.6f}".rstrip("0").rstrip("."), force_grouping=True)
    return shown(value)


def money(amount: float | Decimal | None, currency: str, *, cents: bool = False) -> str:
    if amount is None:
        return NOTHING
    figures = number_format(f"{amount:.2f}", force_grouping=True) if cents else whole(float(amount))
    return f"{figures} {currency}".strip()


def interval(lower: float | None, upper: float | None) -> str:
    return _("%(lower)s to %(upper)s") % {"lower": significant(lower), "upper": significant(upper)}


def percent(share: float) -> str:
    return f"{number_format(Decimal(f'{100 * share:.3g}'), force_grouping=True)} %"


def shown(value: object) -> str:
    """Any value of a table's cell."""
    if value is None or value == "":
        return NOTHING
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, int):
        return whole(value)
    if isinstance(value, float):
        return significant(value)
    if isinstance(value, datetime):
        return f"{date_format(value, 'DATETIME_FORMAT')} UTC"
    if isinstance(value, date):
        return date_format(value)
    if isinstance(value, Quarter):
        return _("%(year)dQ%(quarter)d") % {"year": value.year, "quarter": value.number}
    return str(value)


def worded(message: str, values: Mapping[str, object]) -> str:
    """A message with its dates and amounts in the user's language. Amounts read as typed, without grouping."""

    def local(value: object) -> object:
        if isinstance(value, float):
            return number_format(f"{value:.10g}", force_grouping=False)
        return shown(value) if isinstance(value, date | Quarter) else value

    return message % {name: local(value) for name, value in values.items()}
