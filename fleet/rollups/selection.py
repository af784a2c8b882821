"""A choice of records, as it stands in a URL or on a command line (RD 31.22.02-83, Table 2)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

NOT_STATED = "-"
"""As a filter's value: equipment whose manufacturer or model is not known."""

APART, WITHIN = "apart", "within"
CHOICES = {
    "critical": {"yes": _("yes"), "no": _("no")},
    "components": {APART: _("count as their own"), WITHIN: _("count against the main item")},
}

EQUIPMENT_FILTERS = {
    "dataset": _("Data set"),
    "ship": _("Ship"),
    "ship_type": _("Ship type"),
    "series": _("Series"),
    "class": _("Class"),
    "name": _("Equipment name"),
    "manufacturer": _("Manufacturer"),
    "country": _("Country"),
    "model": _("Model"),
    "item": _("Item"),
    "time_basis": _("Time basis"),
    "part": _("Part"),
    "critical": _("Critical equipment"),
    "components": _("Components' failures"),
}
FAILURE_FILTERS = {
    "assembly": _("Assembly"),
    "detection": _("How found"),
    "conditions": _("Conditions"),
    "mode": _("Operating mode"),
    "symptom": _("Symptom"),
    "nature": _("Nature of failure"),
    "cause": _("Cause"),
    "remedy": _("Remedy"),
    "consequence": _("Consequence"),
    "fault": _("Recurring fault"),
    "labour_from": _("Labour from, man-hours"),
    "labour_to": _("Labour up to, man-hours"),
}
FILTERS = {**EQUIPMENT_FILTERS, **FAILURE_FILTERS, "from": _("From"), "to": _("To")}


@dataclass(frozen=True)
class Selection:
    """Each filter's values, by name or code. Values of one filter are alternatives; filters all apply."""

    filters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def from_query(cls, query: QueryDict) -> "Selection":
        return cls().where({name: query.getlist(name) for name in FILTERS})

    def where(self, changes: Mapping[str, object]) -> "Selection":
        """With these filters replaced, each by a value or a list of values. None removes one."""
        filters = dict(self.filters)
        for name, given in changes.items():
            values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            texts = (str(value).replace("\0", "").strip() for value in values if value is not None)
            filters[name] = tuple(dict.fromkeys(text for text in texts if text))
        return Selection({name: values for name, values in filters.items() if values})

    def __getitem__(self, name: str) -> tuple[str, ...]:
        return self.filters.get(name, ())

    @property
    def start(self) -> date | None:
        return self._date("from")

    @property
    def end(self) -> date | None:
        return self._date("to")

    def query_string(self) -> str:
        return _encoded(tuple(self.filters.items()))

    def _date(self, name: str) -> date | None:
        if not self[name]:
            return None
        try:
            day = date.fromisoformat(self[name][-1])
        except ValueError:
            day = date.min
        if not 1900 <= day.year <= 2200:
            message = gettext("%(filter)s: “%(value)s” is not a date such as 2025-03-31.")
            raise ValidationError(message % {"filter": FILTERS[name], "value": self[name][-1]})
        return day


@lru_cache(maxsize=4096)
def _encoded(filters: tuple[tuple[str, tuple[str, ...]], ...]) -> str:
    """Most cells of a table's row link to the same records."""
    return urlencode(filters, doseq=True)
