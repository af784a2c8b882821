"""Correcting hours, a meter reading or a job that belongs to no report, such as an imported one."""

from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils.functional import cached_property
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.concurrency import VersionedForm
from fleet.accounts.editing import EditView, reason_field
from fleet.accounts.scoping import visible
from fleet.register.changes import lock_ships
from fleet.reporting.entry.fields import Pick, field_for
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import OF_THE_JOB
from fleet.reports import services
from fleet.reports.models import HoursRecord, MaintenanceRecord, MeterReading, Status

FIELDS: dict[Any, list[str]] = {
    HoursRecord: ["position", "start", "end", "hours"],
    MeterReading: ["position", "date", "meter", "new_meter", "restarted"],
    MaintenanceRecord: [
        *("position", "component", "date", "work", "part_position", "labour_hours", "item_hours"),
        *(*OF_THE_JOB, "description"),
    ],
}


class LoggedForm(VersionedForm[Any]):
    """With the fields of the crew's forms, so that it reads the same numbers."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        record = self.instance
        lists = Lists(record.position.ship)
        for name in FIELDS[type(record)]:
            self.fields[name] = field = field_for(type(record), name, lists)
            self.initial[name] = field.text_of(getattr(record, name))
        # A component may have a counter of its own, but a job is its main item's.
        items = lists.items if isinstance(record, MaintenanceRecord) else lists.items_and_components
        self.fields["position"] = Pick(items, label=_("Item"))
        self.initial["position"] = record.position.tag
        self.fields["reason"] = reason_field()

    def clean(self) -> dict[str, Any] | None:
        services.refuse_future({name: self.cleaned_data.get(name) for name in self.changed_data})
        return super().clean()


class MendLogged(EditView):
    model: Any = None

    @cached_property
    def record(self) -> Any:
        return self.stored()

    def stored(self) -> Any:
        records = self.model.objects.filter(report=None, status=Status.ACCEPTED).select_related("position__ship")
        return get_object_or_404(visible(records, self.user), pk=self.kwargs["pk"])

    def get_form(self, form_class: Any = None) -> Any:
        kind = forms.modelform_factory(self.model, LoggedForm, fields=FIELDS[self.model])
        return kind(**self.get_form_kwargs(), instance=self.record)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        stored = self.stored()  # The form has put its values on `record`.
        return super().get_context_data(
            title=f"{capfirst(self.model._meta.verbose_name)}: {stored.position}",
            intro=_("The correction counts at once. The audit trail keeps what was there before."),
            button=_("Save the correction"),
            record=stored,
            back=stored.position.get_absolute_url(),
            **kwargs,
        )

    def save(self, form: LoggedForm) -> str:
        lock_ships([self.record.position.ship_id])
        form.guard()
        services.save_record(self.record, user=self.user, reason=form.cleaned_data["reason"])
        return str(self.record.position.get_absolute_url())
