from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.accounts.concurrency import VersionedForm
from fleet.methods.declared import InvalidInput, plain, read
from fleet.prediction.diagrams.report import KINDS
from fleet.prediction.diagrams.structure import DEPENDS_ON_KIND, GROUPS, USED_BY_KIND, Block, own_faults
from fleet.prediction.faults import cause
from fleet.prediction.field_records import model_label
from fleet.prediction.models import BlockDiagram, Prediction
from fleet.prediction.services import check_part
from fleet.register.models import EquipmentModel


class ModelField(forms.ModelChoiceField[EquipmentModel]):
    def __init__(self, queryset: object = None, **options: Any) -> None:
        models = EquipmentModel.objects.select_related("manufacturer").order_by("manufacturer__key", "key")
        super().__init__(models, **options)

    def label_from_instance(self, obj: EquipmentModel) -> str:
        return model_label(obj)


class PredictionForm(VersionedForm[Prediction]):
    class Meta:
        model = Prediction
        fields = ["name", "model", "part", "notes", "variant_of"]
        field_classes = {"model": ModelField}
        widgets = {"notes": forms.Textarea({"rows": 2}), "variant_of": forms.HiddenInput}


class DiagramForm(VersionedForm[BlockDiagram]):
    class Meta:
        model = BlockDiagram
        fields = [
            "name",
            "mission_hours",
            "engine_type",
            "power_kw",
            "maintenance_hours_per_1000",
            "storage_life_years",
            "required_mtbf_hours",
            "required_restoration_hours",
            "required_technical_use",
            "required_survival_probability",
            "model",
            "part",
            "notes",
        ]
        field_classes = {"model": ModelField}
        widgets = {"notes": forms.Textarea({"rows": 3})}


class VariantsForm(forms.Form):
    first = forms.ModelChoiceField(Prediction.objects.all(), label=_("Compare"))
    second = forms.ModelChoiceField(Prediction.objects.all(), label=_("With"))


class MissionForm(forms.Form):
    hours = forms.FloatField(label=_("Mission, h"), min_value=0.001, max_value=1e6, required=False)


class BlockForm(forms.Form):
    """One block's own values. The blocks inside it are kept."""

    name = forms.CharField(label=_("Name"), max_length=100)
    kind = forms.ChoiceField(label=_("Kind"), choices=list(KINDS.items()))
    needed = forms.IntegerField(label=_("How many must work, k"), required=False)
    mtbf_hours = forms.FloatField(label=_("MTBF, h"), required=False)
    rate_per_h = forms.FloatField(label=_("Or the failure rate, 1/h"), required=False)
    prediction = forms.ModelChoiceField(Prediction.objects.all(), label=_("Machine prediction"), required=False)
    model = ModelField(label=_("Model"), required=False)
    part = forms.CharField(label=_("Only this part of it"), max_length=100, required=False)
    restoration_hours = forms.FloatField(
        label=_("Mean restoration time, h"),
        required=False,
        help_text=_("For a field rate, empty takes the fleet's own."),
    )
    copies = forms.IntegerField(
        label=_("Copies"), required=False, help_text=_("How many like it stand in its group, such as 3 gensets.")
    )

    def __init__(self, data: Any, block: Block | None, *, top: bool = False) -> None:
        super().__init__(data, initial=plain(block) if block else {"copies": 1})
        self.block = block
        for name in DEPENDS_ON_KIND:
            kinds = [kind for kind, used in USED_BY_KIND.items() if name in used]
            self.fields[name].widget.attrs["data-kinds"] = " ".join(kinds)
        if top:
            del self.fields["copies"]
        if top or (block and block.blocks):
            self.fields["kind"] = forms.ChoiceField(label=_("Kind"), choices=[(kind, KINDS[kind]) for kind in GROUPS])

    def clean(self) -> None:
        if self.errors:
            return
        used = ("name", "kind", "copies", *USED_BY_KIND[self.cleaned_data["kind"]])
        values = {name: getattr(value, "pk", value) for name, value in self.cleaned_data.items() if name in used}
        try:
            self.block = read(Block, {**values, "blocks": plain(self.block).get("blocks") if self.block else None})
            faults = tuple(own_faults(self.block))
        except InvalidInput as error:
            faults = error.faults
        for fault in faults:
            self.add_error(fault.field if fault.field in self.fields else None, cause(fault))
        if values.get("part"):
            check_part(values["part"])
