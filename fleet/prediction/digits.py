"""Numbers for which three significant digits will not do: the working, and probabilities near 1."""

from decimal import Decimal
from math import floor, log10

from django.utils.formats import get_format
from django.utils.translation import gettext as _

from fleet.web.numbers import percent, significant, whole

MOST_DECIMALS = 15


def _localised(number: str) -> str:
    return number.replace(".", str(get_format("DECIMAL_SEPARATOR")))


def precise(value: float, digits: int = 6) -> str:
    mantissa, _e, exponent = f"{value:.{digits}g}".partition("e")
    return _localised(f"{mantissa}e{int(exponent)}" if exponent else mantissa)


def survival(failure_probability: float) -> str:
    """1 − Q, with three significant digits after its nines."""
    decimals = 2 - floor(log10(failure_probability)) if failure_probability > 0 else MOST_DECIMALS + 1
    if decimals > MOST_DECIMALS:
        return f"1 − {significant(failure_probability)}" if failure_probability > 0 else "1"
    return _localised(f"{1 - Decimal(failure_probability):.{max(decimals, 3)}f}")


def chance(probability: float) -> str:
    if probability > 0.999:
        return _("over %(share)s") % {"share": percent(0.999)}
    return percent(probability) if probability >= 1e-5 else significant(probability)


def hours(value: float) -> str:
    """Whole hours, so that a calculated MTBF can be checked against another calculation of it."""
    return whole(value) if 100 <= value < 1e9 else precise(value, 3)


def share(value: float) -> str:
    return f"< {percent(1e-4)}" if 0 < value < 1e-4 else percent(value)


def change(relative: float) -> str:
    size = abs(round(relative, 4))
    sign = "" if not size else "+" if relative > 0 else "−"
    return sign + percent(size) if size < 9.99 else f"× {significant(1 + relative)}"
