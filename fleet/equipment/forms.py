from typing import Any, TypeVar

from django import forms
from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from fleet.accounts.concurrency import VersionedForm
from fleet.accounts.editing import reason_field
from fleet.register.models import (
    Dataset,
    EquipmentModel,
    FittedPart,
    Installation,
    Manufacturer,
    Part,
    Position,
    RemovalReason,
    Ship,
)
from fleet.register.names import NAME_LENGTH
from fleet.reports.models import Measurement
from fleet.web.forms import DateInput, SuggestingInput

M = TypeVar("M", bound=Model)
POSITION_FIELDS = (
    *("tag", "name", "equipment_class", "parent", "time_basis", "sfi_code", "iso_14224_code"),
    *("test_interval_days", "redundant_group", "critical"),
)
POSITION_HELP: dict[str, Any] = {
    "tag": _("What the crew call it, such as DG 2."),
    "parent": _("Only for a component. It runs the main item's hours, and its failures count there too."),
    "time_basis": _("Calendar hours suit items that run up to 1000 h a year. It applies to all its hours."),
    "test_interval_days": _("For stand-by equipment. A test that is overdue shows aboard and ashore."),
    "redundant_group": _("Give the same name to the ship's items of which any one is enough."),
    "critical": _("Its failures come first in the office's inbox."),
}


def _names(kind: Any) -> list[str]:
    return sorted(set(kind.objects.exclude(name="").values_list("name", flat=True)))


def _model_texts(unit: Installation) -> dict[str, str]:
    model = unit.model
    return {"model": model.name, "manufacturer": model.manufacturer.name if model.manufacturer else ""} if model else {}


class RegisterForm(VersionedForm[M]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["reason"] = reason_field()
        for field in self.fields.values():
            if isinstance(field, forms.DateField):
                field.widget = DateInput()


class ShipForm(RegisterForm[Ship]):
    class Meta:
        model = Ship
        fields = (
            *("name", "kind", "imo", "ship_type", "series", "number_in_series"),
            *("builder_country", "yard", "yard_number", "commissioned", "withdrawn", "day_rate", "dataset"),
        )
        help_texts = {"dataset": _("Leave it empty for the company's own ships.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not Dataset.objects.exists():
            del self.fields["dataset"]


class FittingForm(RegisterForm[FittedPart]):
    part = forms.CharField(label=_("Part"), max_length=NAME_LENGTH)
    part_number = forms.CharField(label=_("Part number"), max_length=100, required=False)
    field_order = ["part", "part_number"]

    class Meta:
        model = FittedPart
        fields = ("per_item",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["part"].widget = SuggestingInput(_names(Part))
        if self.instance.pk:
            self.initial.update(part=self.instance.part.name, part_number=self.instance.part.part_number)


def _offer_main_items(field: Any, ship: Ship, but: int = 0) -> None:
    field.queryset = ship.positions.filter(parent=None).exclude(pk=but).order_by("key")
    field.label_from_instance = lambda position: f"{position.tag} {position.name}"


class PositionForm(RegisterForm[Position]):
    class Meta:
        model = Position
        fields = POSITION_FIELDS
        help_texts = POSITION_HELP

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer_main_items(self.fields["parent"], self.instance.ship, but=self.instance.pk)


class UnitForm(RegisterForm[Installation]):
    manufacturer = forms.CharField(label=_("Manufacturer"), max_length=NAME_LENGTH, required=False)
    model = forms.CharField(
        label=_("Model"), max_length=NAME_LENGTH, required=False, help_text=_("A new name is added to the register.")
    )
    field_order = ["manufacturer", "model"]

    class Meta:
        model = Installation
        fields = (
            *("serial", "manufactured", "installed", "removed", "removal_reason", "warranty_until"),
            *("hours_at_start", "engine_type", "power_kw"),
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["manufacturer"].widget = SuggestingInput(_names(Manufacturer))
        self.fields["model"].widget = SuggestingInput(_names(EquipmentModel))
        self.initial.update(_model_texts(self.instance))


class ComponentForm(forms.Form):
    """What becomes of one component when its main item is renewed. There is no default: either would skew ages."""

    STAYS = "stays"
    FATES = [
        ("", ""),
        (STAYS, _("stays")),
        (RemovalReason.MODERNISED.value, _("renewed, though still fit")),
        (RemovalReason.WORN_OUT.value, _("renewed: worn out")),
        (RemovalReason.FAILED.value, _("renewed: failed beyond repair")),
    ]

    fate = forms.ChoiceField(label=_("What becomes of it"), choices=FATES)
    manufacturer = forms.CharField(label=_("New one's manufacturer"), max_length=NAME_LENGTH, required=False)
    model = forms.CharField(label=_("New one's model"), max_length=NAME_LENGTH, required=False)
    serial = forms.CharField(label=_("New one's serial number"), max_length=100, required=False)

    def __init__(self, data: Any, unit: Installation) -> None:
        super().__init__(data, prefix=f"component-{unit.position_id}", initial=_model_texts(unit))
        self.unit, self.position = unit, unit.position
        for name in ("manufacturer", "model"):
            self.fields[name].widget.attrs["list"] = f"{name}-suggestions"  # the main form's lists


class RenewalForm(UnitForm):
    def __init__(self, *args: Any, components: list[Installation], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.components = [ComponentForm(kwargs.get("data"), unit) for unit in components]
        del self.fields["removed"]
        self.fields["removal_reason"].label = _("Why the old unit is removed")
        self.fields["installed"].required = True
        self.fields["hours_at_start"].help_text = _("Leave it empty for a new unit.")
        self.fields["reason"] = reason_field()
        self.order_fields(["installed", "removal_reason"])

    def is_valid(self) -> bool:
        return super().is_valid() and all(component.is_valid() for component in self.components)


class NewItemForm(UnitForm):
    """A position and its first unit."""

    def __init__(self, *args: Any, ship: Ship, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ship = ship
        del self.fields["removed"], self.fields["removal_reason"]
        self.fields = {**forms.fields_for_model(Position, POSITION_FIELDS, help_texts=POSITION_HELP), **self.fields}
        _offer_main_items(self.fields["parent"], ship)

    def position(self) -> Position:
        return Position(ship=self.ship, **{name: self.cleaned_data[name] for name in POSITION_FIELDS})


class MeasurementForm(RegisterForm[Measurement]):
    class Meta:
        model = Measurement
        fields = ("date", "quantity", "point", "value", "units", "limit", "item_hours", "renewed")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("quantity", "point"):
            used = self.instance.position.measurements.values_list(name, flat=True).distinct()
            self.fields[name].widget = SuggestingInput(sorted(filter(None, used)))


class MoveForm(forms.Form):
    ship = forms.ModelChoiceField(Ship.objects.all(), label=_("To the ship"), empty_label=None)
    position = forms.CharField(label=_("To the position"), max_length=NAME_LENGTH, help_text=_("Its tag on that ship."))
    installed = forms.DateField(label=_("On"), widget=DateInput)
    hours_at_start = forms.FloatField(
        label=_("The unit's total hours"),
        required=False,
        min_value=0,
        help_text=_("Needed if its hours are not yet reported up to that day."),
    )
    reason = reason_field()

    def __init__(self, *args: Any, tags: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["position"].widget = SuggestingInput(tags)


class CopyForm(forms.Form):
    source = forms.ModelChoiceField(Ship.objects.all(), label=_("Sister ship"))
    installed = forms.DateField(label=_("Installed"), required=False, widget=DateInput)


class DeleteForm(forms.Form):
    version = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = reason_field()
