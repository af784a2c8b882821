"""People's headings for the spares tables, in English and Russian."""

import re
from collections.abc import Sequence

from fleet.files.reading import Problem, SourceTable
from fleet.files.reading.headings import Matcher

# The best name comes first. Nothing here asks the user, so a heading with two meanings is left out: "Qty" may be
# stock or consumption, and "Lead time" days or weeks.
SYNONYMS = {
    "part": "part name|spare part|деталь|наименование детали|запчасть|сзч|name|наименование|номенклатура|description",
    "part_number": "part no|p/n|article|номер детали|каталожный номер|артикул|номер чертежа",
    "ship": "vessel|ship name|vessel name|site|судно|название судна|теплоход|объект",
    "model": "equipment model|модель|модель оборудования",
    "per_item": "number per item|quantity per item|qty per item|количество на изделие|кол-во на изделие",
    "supplier": "vendor|поставщик",
    "price": "unit price|unit cost|цена|цена за единицу|цена с доставкой",
    "currency": "валюта",
    "minimum_aboard": "minimum on board|неснижаемый запас",
    "lead_time_days": "срок поставки, дн|срок поставки, дней|срок поставки, сут|время доставки, сут",
    "shortage_cost": "издержки дефицита",
    "holding_cost": "holding cost, a year|стоимость хранения за год",
    "guarantee": "коэффициент гарантии",
    "restorable": "repairable|восстанавливаемая|ремонтопригодная",
    "estimated_yearly_demand": "оценка годового расхода",
    "planned_replacement_cost": "стоимость плановой замены",
    "failure_cost": "стоимость замены после отказа",
    "on_hand": "in stock|stock on hand|qty on hand|stock|rob|остаток|на складе|остаток на складе|в наличии",
    "quantity": "issued|qty issued|consumed|used|consumption|расход|выдано|списано|израсходовано",
    "date": "date issued|issue date|дата|дата выдачи|дата списания",
    "month": "месяц",
}
_PIECES_OR_CURRENCY = re.compile(r"[\s,(]+(pcs|шт|usd|eur|rub|руб)\W*$", re.I)


_MATCHER = Matcher(
    SYNONYMS,
    ((column, name) for column, names in SYNONYMS.items() for name in names.split("|")),
    bare=lambda title: _PIECES_OR_CURRENCY.sub("", title),
)
is_known = _MATCHER.knows


def rename(table: SourceTable) -> dict[str, str]:
    """Give the table our headings. Returns the file's own, by ours."""
    theirs = {}
    for place, column in _MATCHER.match(table.titles).items():
        theirs[column], table.headings[place] = table.headings[place], column
    return theirs


def under_their_headings(problems: Sequence[Problem], theirs: dict[str, dict[str, str]]) -> list[Problem]:
    """`theirs` holds what `rename` returned, by file."""
    named = (p._replace(column=theirs.get(p.file, {}).get(p.column, p.column)) for p in problems)
    return list(dict.fromkeys(named))
