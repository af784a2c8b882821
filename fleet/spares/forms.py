from decimal import Decimal
from typing import Any
from uuid import uuid4

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fleet.accounts.concurrency import M, VersionedForm
from fleet.register.models import EquipmentModel, FittedPart, Part
from fleet.spares.demand_file import LONGEST_PERIOD_MONTHS
from fleet.spares.ledger import store_today
from fleet.spares.models import (
    FleetChange,
    MaintenancePlan,
    Movement,
    Order,
    PartTerms,
    PlannedNeed,
    Resource,
    ShipSupply,
    Store,
)
from fleet.spares.models.catalogue import validate_guarantee
from fleet.spares.models.orders import MOST_UNITS
from fleet.spares.outlook import USUAL_MONTHS
from fleet.spares.plan import USUAL_GUARANTEE
from fleet.web.forms import DateInput

COUNT: dict[str, Any] = {"required": False, "min_value": 0, "max_value": 1_000_000}
AMOUNT: dict[str, Any] = {"required": False, "min_value": 0, "max_value": 1_000_000_000}
ENTRY_FIELDS = {
    "receipt": {"aboard", "order"},
    "issue": {"ship", "use"},
    "count": {"aboard"},
    "use": {"aboard", "use"},
    "transfer": {"aboard", "ship"},
}


class PlanOptions(forms.Form):
    months = forms.IntegerField(label=_("Period, months"), required=False, min_value=1, max_value=LONGEST_PERIOD_MONTHS)
    guarantee = forms.FloatField(label=_("Default guarantee"), required=False, validators=[validate_guarantee])
    budget = forms.DecimalField(
        label=_("Budget"), required=False, min_value=Decimal(0), max_digits=14, decimal_places=2
    )

    def __init__(self, given: Any) -> None:
        usual = {"months": USUAL_MONTHS, "guarantee": USUAL_GUARANTEE, "budget": None}
        super().__init__(
            {name: value if given.get(name) in (None, "") else given[name] for name, value in usual.items()}
        )

    def chosen(self) -> dict[str, Any]:
        """The arguments of `plan`. Raises `ValidationError`."""
        if not self.is_valid():
            raise ValidationError([f"{field.label}: {error}" for field in self for error in field.errors])
        budget = self.cleaned_data["budget"]
        return {**self.cleaned_data, "budget": None if budget is None else float(budget)}


class Calculation(forms.Form):
    replacements = forms.IntegerField(label=_("Parts scrapped, n"), min_value=0, max_value=1_000_000)
    years = forms.FloatField(label=_("In how many years, Δ"), min_value=0.05, max_value=100)
    ships = forms.IntegerField(label=_("Ships observed, N"), **COUNT)
    leaving = forms.IntegerField(label=_("Ships leaving, a₁"), **COUNT)
    joining = forms.IntegerField(label=_("Ships joining, a₂"), required=False, min_value=0, max_value=1000)
    months = forms.IntegerField(label=_("Period T, months"), min_value=1, max_value=LONGEST_PERIOD_MONTHS)
    lead_time_years = forms.FloatField(label=_("Lead time τ, years"), required=False, min_value=0, max_value=5)
    guarantee = forms.FloatField(
        label=_("Guarantee, m"), required=False, validators=[validate_guarantee], help_text=_("Or give the costs.")
    )
    shortage_cost = forms.FloatField(label=_("Shortage cost, A"), **AMOUNT)
    holding_cost = forms.FloatField(label=_("Holding cost for the period, B"), **AMOUNT)
    price = forms.FloatField(label=_("Price, C"), **AMOUNT)
    on_hand = forms.IntegerField(label=_("On hand, h"), **COUNT)
    on_order = forms.IntegerField(label=_("On order"), **COUNT)
    planned = forms.IntegerField(label=_("Planned needs"), **COUNT)

    def clean(self) -> None:
        given = self.cleaned_data
        if self.errors:
            return
        if given["guarantee"] is None and None in (given["shortage_cost"], given["price"]):
            self.add_error("guarantee", _("Choose a guarantee, or give the shortage cost and the price."))
        if (given["leaving"] or 0) > (given["ships"] or 0) or (given["joining"] and not given["ships"]):
            self.add_error("ships", _("Give the number of ships observed; no more than that can leave."))


class ModelChoice(forms.ModelChoiceField[EquipmentModel]):
    def __init__(self) -> None:
        super().__init__(EquipmentModel.objects.select_related("manufacturer"), label=_("Model"))

    def label_from_instance(self, obj: EquipmentModel) -> str:
        return f"{obj} ({obj.manufacturer})" if obj.manufacturer else str(obj)


class PartForm(VersionedForm[Part]):
    class Meta:
        model = Part
        fields = ["name", "part_number"]
        help_texts = {"name": _("Acts name a part by this. After renaming it, earlier acts no longer count for it.")}


class TermsForm(VersionedForm[PartTerms]):
    class Meta:
        model = PartTerms
        fields = [field.name for field in PartTerms._meta.fields if field.name not in ("id", "part")]


class FittingForm(VersionedForm[FittedPart]):
    model = ModelChoice()
    per_item = forms.IntegerField(label=_("Number per item"), min_value=1, max_value=100_000)

    class Meta:
        model = FittedPart
        fields = ["model", "per_item"]


class OfStoreForm(VersionedForm[M]):
    """It offers the ships of the record's store."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["ship"].queryset = self.instance.store.ships()  # type: ignore[attr-defined]


class NeedForm(OfStoreForm[PlannedNeed]):
    class Meta:
        model = PlannedNeed
        fields = ["part", "quantity", "due", "ship", "purpose"]
        widgets = {"due": DateInput}


class SupplyForm(OfStoreForm[ShipSupply]):
    class Meta:
        model = ShipSupply
        fields = ["ship", "interval_days"]


class FleetChangeForm(OfStoreForm[FleetChange]):
    class Meta:
        model = FleetChange
        fields = ["ship", "leaves", "sisters_joining"]


class MaintenancePlanForm(VersionedForm[MaintenancePlan]):
    model = ModelChoice()

    class Meta:
        model = MaintenancePlan
        fields = ["model", "work", "interval_hours", "labour_hours"]


class ResourceForm(VersionedForm[Resource]):
    model = ModelChoice()

    class Meta:
        model = Resource
        fields = ["model", "resource_hours", "renewal_cost"]


class MovementForm(forms.ModelForm[Movement]):
    key = forms.CharField(widget=forms.HiddenInput, max_length=40, required=False, initial=lambda: uuid4().hex)

    class Meta:
        model = Movement
        fields = ["part", "quantity", "date", "aboard", "ship", "use", "order", "note"]
        widgets = {"date": DateInput}

    def __init__(
        self, data: Any = None, *, store: Store, kind: str, without: tuple[str, ...] = (), **kwargs: Any
    ) -> None:
        super().__init__(data, instance=Movement(store=store, kind=kind, date=store_today(store)), **kwargs)
        fields: Any = self.fields
        fields["ship"].queryset = fields["aboard"].queryset = store.ships()
        fields["aboard"].label, fields["aboard"].empty_label = _("Kept in"), _("Shore store")
        if kind == Movement.Kind.TRANSFER:
            fields["aboard"].label = _("Taken from")
            fields["ship"].label, fields["ship"].empty_label = _("Delivered to"), _("Shore store")
        fields["order"].queryset = store.orders.filter(state=Order.State.APPROVED)
        fields["order"].empty_label = _("the oldest that awaits the part")
        fields["use"].choices = Movement.Use.choices
        for name in {"aboard", "ship", "use", "order"} - ENTRY_FIELDS[kind] | set(without):
            del fields[name]

    def movement(self) -> Movement:
        self.instance.entry_key = self.cleaned_data["key"]
        return self.instance


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)


class AdjustmentForm(forms.Form):
    """The quantities of one page of a draft, and a part to add."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    part = forms.ModelChoiceField(Part.objects.all(), label=_("Add a part"), required=False)
    quantity = forms.IntegerField(label=_("Quantity"), required=False, min_value=1, max_value=MOST_UNITS)

    def __init__(self, data: Any = None, *, order: Order, lines: list[Any]) -> None:
        super().__init__(data, initial={"revision": order.revision})
        self.lines = lines
        for line in lines:
            quantity = forms.IntegerField(min_value=0, max_value=MOST_UNITS, initial=line.quantity)
            note = forms.CharField(max_length=500, required=False, initial=line.note)
            quantity.widget.attrs["aria-label"] = _("Quantity of %(name)s") % line.inputs
            note.widget.attrs["aria-label"] = _("Reason for the change to %(name)s") % line.inputs
            self.fields.update({f"quantity-{line.part_id}": quantity, f"note-{line.part_id}": note})

    def clean(self) -> None:
        if self.cleaned_data.get("part") and not self.cleaned_data.get("quantity") and "quantity" not in self.errors:
            self.add_error("quantity", _("Enter a quantity of one or more."))

    def rows(self) -> list[tuple[Any, Any, Any]]:
        return [(line, self[f"quantity-{line.part_id}"], self[f"note-{line.part_id}"]) for line in self.lines]

    def changes(self) -> dict[int, tuple[int, str]]:
        given = self.cleaned_data
        changes = {x.part_id: (given[f"quantity-{x.part_id}"], given[f"note-{x.part_id}"]) for x in self.lines}
        return changes | ({given["part"].pk: (given["quantity"], "")} if given["part"] else {})
