"""Texts and choices."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext as _

from fleet.files.reading.cells import NOTHING, Parser, heading_key, quoted


def text(limit: int) -> Parser:
    def parse(cell: str) -> str:
        if len(cell) > limit or "\0" in cell:
            raise ValueError(_("The text is longer than %d characters, or holds a null character.") % limit)
        return cell if type(cell) is str else "".join(cell)

    return parse


_EXPONENT = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_ERROR = re.compile(r"#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|ССЫЛКА!|ЗНАЧ!|ИМЯ\?|ДЕЛ/0!|##+)")
_DITTO = re.compile(r"[-–— ]*([\"〃„“”»]|''|//)[-–— ]*|ditto|то же", re.I)


def identifier(limit: int) -> Parser:
    """A name or a number that tells one thing from another, so that what has lost its value cannot stand for it."""
    as_text = text(limit)

    @lru_cache(maxsize=2**12)
    def parse(cell: str) -> Any:
        if _EXPONENT.fullmatch(cell):
            cause = _("A spreadsheet has rounded this number to “%s”, and its digits are lost. Export it as text.")
        elif _ERROR.fullmatch(cell):
            cause = _("“%s” is a spreadsheet's error, not a value.")
        elif _DITTO.fullmatch(cell):
            cause = _("“%s” means “the same as above”. Write the value instead.")
        else:
            return as_text(cell)
        raise ValueError(cause % quoted(cell))

    return parse


def one_of(choices: Mapping[str, Any]) -> Parser:
    def parse(cell: str) -> Any:
        for key in (heading_key(cell), heading_key(cell).rstrip("."), re.sub(r"(?<=\d)[.,]0+$", "", cell)):
            if key in choices:
                return choices[key]
        values = {"value": quoted(cell), "choices": ", ".join(choices)}
        raise ValueError(_("“%(value)s” is not one of: %(choices)s.") % values)

    return parse


CURRENCY_SIGNS = {
    **{"$": "USD", "US$": "USD", "S$": "SGD", "€": "EUR", "EURO": "EUR", "£": "GBP", "RMB": "CNY"},
    **{"A$": "AUD", "C$": "CAD", "HK$": "HKD", "R$": "BRL", "₩": "KRW", "₹": "INR"},
    **dict.fromkeys(("₽", "RUR", "РУБ", "Р"), "RUB"),
    **{"ДОЛЛ": "USD", "ЕВРО": "EUR"},
}


def currency(cell: str) -> str | None:
    """A currency's three-letter code, from the code or a common sign."""
    if cell.casefold() in NOTHING:
        return None
    code = cell.upper().rstrip(".")
    if not re.fullmatch(r"[A-Z]{3}", code := CURRENCY_SIGNS.get(code, code)):
        raise ValueError(_("“%s” is not a currency such as USD.") % quoted(cell))
    return code


yes_or_no = one_of(
    dict.fromkeys(("yes", "y", "true", "1", "да", "истина", "+", "✓"), True)
    | dict.fromkeys(("no", "n", "false", "0", "нет", "ложь"), False)
)
