"""The forms that write the register."""

from functools import cached_property
from typing import Any, ClassVar

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django_stubs_ext import StrOrPromise

from fleet.accounts.concurrency import version_of
from fleet.accounts.editing import DeleteView, EditView
from fleet.equipment import forms, renewals, services
from fleet.register.models import (
    EquipmentModel,
    ExchangeRate,
    FittedPart,
    Installation,
    Manufacturer,
    Position,
    Series,
    Ship,
    ShipType,
)
from fleet.register.names import name_key

LISTS: dict[type[Model], str] = {
    Ship: "register:ships",
    ShipType: "register:ship-types",
    Series: "register:series-list",
    Manufacturer: "register:manufacturers",
    EquipmentModel: "register:models",
    ExchangeRate: "register:rates",
}
OWNERS: dict[type[Model], str] = {Position: "ship", Installation: "position", FittedPart: "model"}


def _listed_at(record: Model) -> str:
    kind = type(record)
    return reverse(LISTS[kind]) if kind in LISTS else str(getattr(record, OWNERS[kind]).get_absolute_url())


def _shown_at(record: Any) -> str:
    return str(record.get_absolute_url()) if record.pk and hasattr(record, "get_absolute_url") else _listed_at(record)


class RecordView(EditView):
    """About the record that the address names, or a new one."""

    model: ClassVar[Any] = None
    adding: StrOrPromise = ""

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"]) if "pk" in self.kwargs else self.model()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(back=_shown_at(self.record), **kwargs)


class Edit(RecordView):
    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "instance": self.record}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if "pk" not in self.kwargs:
            return super().get_context_data(title=self.adding, **kwargs)
        stored = get_object_or_404(self.model, pk=self.kwargs["pk"])  # The form has put its values on `record`.
        title = f"{capfirst(self.model._meta.verbose_name)}: {stored}"
        delete_url = self.request.path.removesuffix("edit/") + "delete/"
        return super().get_context_data(title=title, record=stored, delete_url=delete_url, **kwargs)

    def save(self, form: Any) -> str:
        values = form.cleaned_data
        if isinstance(form, forms.UnitForm):
            _set_model(form, self)
        elif isinstance(form, forms.FittingForm):
            self.record.part = services.part_named(values["part"], values["part_number"], user=self.user)
        services.save(self.record, user=self.user, version=values["version"], reason=values.get("reason", ""))
        return _shown_at(self.record)


def _set_model(form: forms.UnitForm, view: EditView) -> None:
    values = form.cleaned_data
    form.instance.model = services.model_named(values["manufacturer"], values["model"], user=view.user)


class AddPart(Edit):
    model = FittedPart
    form_class = forms.FittingForm

    @cached_property
    def record(self) -> FittedPart:
        model = get_object_or_404(EquipmentModel, pk=self.kwargs["model_id"])
        self.adding = _("Add a part to %(model)s") % {"model": model}
        return FittedPart(model=model)


class Delete(DeleteView):
    model: ClassVar[Any] = None
    form_class = forms.DeleteForm
    intro = gettext_lazy("This is for what was entered by mistake. Whatever has hours or failures on record stays.")

    def find(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        return {"version": version_of(self.find())}

    def back(self, record: Any) -> str:
        return _shown_at(record)

    def remove(self, record: Any, **answers: Any) -> str:
        services.delete(record, user=self.user, **answers)
        return _listed_at(record)


class AddItem(RecordView):
    model = Ship
    form_class = forms.NewItemForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "ship": self.record, "initial": {"parent": self.request.GET.get("parent")}}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(title=_("Add equipment to %(ship)s") % {"ship": self.record}, **kwargs)

    def save(self, form: forms.NewItemForm) -> str:
        _set_model(form, self)
        services.add_item(position := form.position(), form.instance, user=self.user)
        return position.get_absolute_url()


class Renew(RecordView):
    model = Position
    form_class = forms.RenewalForm
    template_name = "register/renewal.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        last = max(self.record.installations.all(), key=lambda unit: unit.tenure, default=Installation())
        unit = Installation(installed=timezone.now().date(), **renewals.values_of(last, renewals.OF_THE_DESIGN))
        fitted = Installation.objects.filter(position__parent=self.record, removed=None).order_by("position__key")
        components = list(fitted.select_related("position", "model__manufacturer"))
        return {**super().get_form_kwargs(), "instance": unit, "components": components}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Renew %(item)s") % {"item": self.record},
            intro=_("The unit in place is removed on this date, and its hours and failures stay with its own model."),
            button=_("Fit the new unit"),
            **kwargs,
        )

    def save(self, form: forms.RenewalForm) -> str:
        _set_model(form, self)
        why = {name: form.cleaned_data[name] for name in ("reason", "removal_reason")}
        form.instance.removal_reason = ""  # It is the old unit's.
        renewed = [self._renewal(each) for each in form.components if each.cleaned_data["fate"] != each.STAYS]
        renewals.renew(self.record, form.instance, user=self.user, components=renewed, **why)
        return _shown_at(self.record)

    def _renewal(self, form: forms.ComponentForm) -> renewals.ComponentRenewal:
        values = form.cleaned_data
        unit = Installation(serial=values["serial"], **renewals.values_of(form.unit, renewals.OF_THE_DESIGN))
        unit.model = services.model_named(values["manufacturer"], values["model"], user=self.user)
        return renewals.ComponentRenewal(form.position, unit, values["fate"])


class Move(RecordView):
    model = Installation
    form_class = forms.MoveForm

    def get_form_kwargs(self) -> dict[str, Any]:
        position = self.record.position
        alike = Position.objects.filter(equipment_class=position.equipment_class_id)
        return {
            **super().get_form_kwargs(),
            "tags": sorted(alike.values_list("tag", flat=True).distinct()[:200]),
            "initial": {"ship": position.ship_id, "installed": timezone.now().date()},
        }

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Move the unit of %(item)s") % {"item": self.record},
            intro=_("The unit keeps its serial number and its age. A unit in the new position is removed that day."),
            button=_("Move"),
            **kwargs,
        )

    def save(self, form: forms.MoveForm) -> str:
        values = form.cleaned_data
        target: Position | None = values["ship"].positions.filter(key=name_key(values["position"])).first()
        if target is None:
            raise ValidationError({"position": _("That ship has no item with this tag.")})
        unit = Installation.objects.get(pk=self.record.pk)
        renewals.move(
            unit, target, values["installed"], hours=values["hours_at_start"], user=self.user, reason=values["reason"]
        )
        return target.get_absolute_url()


class CopyRegister(RecordView):
    model = Ship
    form_class = forms.CopyForm

    def get_initial(self) -> dict[str, Any]:
        sisters = Ship.objects.filter(series__isnull=False, series=self.record.series_id, positions__isnull=False)
        return {"source": sisters.exclude(pk=self.record.pk).first(), "installed": self.record.commissioned}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Copy a sister ship's register to %(ship)s") % {"ship": self.record},
            intro=_(
                "Tags, classes, components and models are copied; serial numbers and history are not. "
                "Tags that this ship already has are left as they are."
            ),
            button=_("Copy"),
            **kwargs,
        )

    def save(self, form: forms.CopyForm) -> str:
        values = form.cleaned_data
        added = len(
            renewals.copy_register(values["source"], self.record, user=self.user, installed=values["installed"])
        )
        self.done = ngettext("%(count)d item was added.", "%(count)d items were added.", added) % {"count": added}
        if added:
            messages.info(self.request, _("Correct the models that differ on this ship."))
        return _shown_at(self.record)
