from collections.abc import Iterator
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.accounts.concurrency import VersionedForm
from fleet.accounts.models import User
from fleet.accounts.scoping import visible
from fleet.gensets.kinds import Group, Kind
from fleet.gensets.models import GensetRecord, Trial, TrialFailure, TrialPart, TrialSet
from fleet.register.models import EquipmentModel, Installation
from fleet.web.forms import DateInput


class MomentInput(forms.DateTimeInput):
    input_type = "datetime-local"


class ClockInput(forms.TimeInput):
    input_type = "time"


def _form_field(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    widgets: dict[type, forms.Widget] = {
        models.DateField: DateInput(),
        models.DateTimeField: MomentInput(format="%Y-%m-%dT%H:%M"),
        models.TimeField: ClockInput(format="%H:%M"),
        models.TextField: forms.Textarea({"rows": 2}),
        models.ManyToManyField: forms.CheckboxSelectMultiple({"class": "choices"}),
    }
    if type(field) in widgets:
        options["widget"] = widgets[type(field)]
    return field.formfield(**options)


def _model_label(model: Any) -> str:
    return f"{model.manufacturer or ''} {model}".strip()


def _unit_label(unit: Any) -> str:
    return f"{unit} ({unit.model})" if unit.model else str(unit)


class EntryForm(VersionedForm[Any]):
    groups: list[Group]

    def __init__(self, *args: Any, user: User, trial: Trial | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in {"multiple", "method"} & set(self.fields):  # A trial's form has the one that its standard needs.
            self.fields[name].required = True
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                self._narrow(field, user, trial)

    def _narrow(self, field: Any, user: User, trial: Trial | None) -> None:
        rows = field.queryset
        if rows.model in (TrialSet, TrialPart):
            field.queryset = rows.filter(trial=trial)
        elif rows.model is TrialFailure:
            field.queryset = rows.filter(genset__trial=trial).select_related("genset")
        elif rows.model is EquipmentModel:
            field.queryset = rows.select_related("manufacturer").order_by("manufacturer__key", "key")
            field.label_from_instance = _model_label
        elif rows.model is Installation:
            gensets = visible(rows, user).filter(position__parent=None).exclude(engine_type="")
            ordered = gensets.order_by("position__ship__key", "position__key", "pk")
            field.queryset, field.label_from_instance = ordered.select_related("position__ship", "model"), _unit_label
            if not gensets.exists():
                field.help_text = _("There is no genset yet. Give an item its engine type in the register.")

    def sections(self) -> Iterator[tuple[object, list[forms.BoundField]]]:
        for group in self.groups:
            yield group.title, [self[name] for name in group.names.split()]


def entry_form(kind: Kind, record: GensetRecord) -> type[EntryForm]:
    groups = [group for group in kind.groups if group.standard in ("", getattr(record, "standard", ""))]
    names = [name for group in groups for name in group.names.split()]
    form: Any = forms.modelform_factory(kind.model, EntryForm, names, formfield_callback=_form_field)
    form.groups = groups
    form_class: type[EntryForm] = form
    return form_class


class LogFileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV or a workbook."))


class ReturnForm(forms.Form):
    remarks = forms.CharField(label=_("What is to be corrected"), max_length=2000, widget=forms.Textarea({"rows": 3}))
