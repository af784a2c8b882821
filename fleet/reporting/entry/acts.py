"""Form ED-5.1 as it is typed."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.register.models import CodeList
from fleet.reporting.entry.fields import Pick, field_for
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.rows import Fields, Lines, Row, Typed, texts_of, values_of
from fleet.reporting.facts import CONDITION_LISTS, LEVELS
from fleet.reports.findings import Finding
from fleet.reports.models import FailureAct, SpareRequest
from fleet.reports.models.jobs import JOB_FIELDS

CONDITIONS = [str(code_list) for code_list in CONDITION_LISTS]
FIRST = [
    *("position", "date", "kind", "warranty_claim", "component", "deficiency_group", "symptom", "cause", "part"),
    *("part_position", "restoration_hours", "times_expected", "consequence", "responsible", "description"),
]
FOLDS = {
    "repair": ["remedy", "replaced", "labour_hours", "performer", "performer_name", "further_work"],
    "cost": list(JOB_FIELDS),
    "circumstances": ["detection", "mode", "nature", *CONDITIONS, "hours_at_failure", "component_hours"],
    "levels": [*(name for name in LEVELS if name not in FIRST), "ship_part"],
    "repeated": ["count", "population", "population_hours"],
    "signatures": ["chief_engineer", "master"],
}


def act_fields(lists: Lists) -> Fields:
    conditions = {
        CodeList.LATITUDE.value: _("Latitudes"),
        CodeList.LOCATION.value: _("Loading or place"),
        CodeList.EXPOSURE.value: _("Exposure"),
    }
    changes: dict[str, dict[str, Any]] = {
        "date": {"required": True},
        "kind": {"widget": forms.RadioSelect(choices=FailureAct.Kind.choices)},
        "part_position": {"help_text": _("Such as “cylinder 5”.")},
        "restoration_hours": {"help_text": _("Without time spent waiting.")},
        "responsible": {"label": _("Signed by the officer responsible")},
        "performer_name": {"help_text": _("If the work was done by none of those listed.")},
        "hours_at_failure": {"help_text": _("If empty, it is estimated from the reported hours.")},
        "ship_part": {"help_text": _("If empty, that of the component or the item. It begins the act's number.")},
        "count": {"help_text": _("Several parts of one unit replaced together are one failure.")},
    }
    return {
        name: Pick(lists.codes[name], label=conditions[name], required=False)
        if name in conditions
        else field_for(FailureAct, name, lists, **changes.get(name, {}))
        for name in [*FIRST, *(name for names in FOLDS.values() for name in names)]
    }


def spare_fields(lists: Lists) -> Fields:
    return {name: field_for(SpareRequest, name, lists) for name in ("part_name", "part_number", "quantity")}


def act_texts(act: FailureAct, fields: Fields, lists: Lists) -> dict[str, str]:
    values = values_of(act, fields) | {"count": act.count if act.count > 1 else None}
    values |= {name: None for name in ("warranty_claim", "times_expected") if not values[name]}
    texts = texts_of(fields, values | dict(zip(CONDITIONS, act.conditions, strict=False)))
    spares = spare_fields(lists)
    for index, line in enumerate(act.spares.order_by("pk") if act.pk else []):
        texts |= texts_of(spares, values_of(line, spares), f"spares-{index}")
    return texts


class ActEntry:
    """Puts what can be read onto `act`. A field that cannot be read leaves its value as it was."""

    def __init__(self, act: FailureAct, typed: Typed, fields: Fields, lists: Lists) -> None:
        self.act, self.form = act, Row(fields, typed)
        self.spare_lines = Lines("spares", spare_fields(lists), typed)
        self.spares = [SpareRequest(**row.read()) for row in self.spare_lines.rows if row.is_valid()]
        if act.pk and act.date is None and act.hours_at_failure is not None:
            fields["date"].required = False  # History may know a failure only by its hours.
        values = dict(self.form.read())
        digits = {name: values.pop(name, None) for name in CONDITIONS}
        if all(digits.values()) or not any(digits.values()):
            values["conditions"] = "".join(code.code for code in digits.values() if code)
        else:
            lacking = next(name for name, code in digits.items() if not code)
            self.form.add_error(lacking, _("The conditions need one choice from each of the three lists."))
        if "count" in values:
            values["count"] = values["count"] or 1
        if values.get("date", act.date) != act.date or values.get("position") != getattr(act, "position", None):
            act.installation = None
        for name, value in values.items():
            setattr(act, name, value)
        if act.kind != FailureAct.Kind.DEFICIENCY:
            act.deficiency_group = None

    @property
    def rows(self) -> list[Row]:
        return [self.form, *self.spare_lines.rows]

    @property
    def readable(self) -> bool:
        return not any(row.errors for row in self.rows)

    def show(self, faults: list[Finding]) -> None:
        for found in faults:
            name = CONDITIONS[0] if found.field == "conditions" else found.field
            if name not in self.form.errors:
                self.form.add_error(name if name in self.form.fields else None, found.message)
