"""Giving the engine type and power of all a model's gensets at once."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.accounts.editing import EditView
from fleet.gensets.ratings import rate_model, unrated
from fleet.register.models import EngineType, EquipmentModel, Installation

GENSETS_PAGE = "/dashboards/gensets"


class RatingForm(forms.Form):
    model = forms.ModelChoiceField(EquipmentModel.objects.none(), label=_("Model"))
    engine_type = forms.ChoiceField(choices=EngineType, label=_("Engine type"), initial=EngineType.DIESEL)
    power_kw = forms.FloatField(label=_("Power, kW"), min_value=0.1, max_value=1_000_000)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["model"]
        lacking = unrated(Installation.objects.all()).values("model")
        field.queryset = EquipmentModel.objects.filter(pk__in=lacking).select_related("manufacturer")
        field.label_from_instance = lambda model: f"{model.manufacturer or ''} {model}".strip()


class RateModel(EditView):
    form_class = RatingForm

    def get_initial(self) -> dict[str, Any]:
        return {"model": self.request.GET.get("model", "")}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Engine type and power of a model"),
            intro=_("Every genset of this model that lacks one of them takes it. What a set already has stays."),
            back=GENSETS_PAGE,
            **kwargs,
        )

    def save(self, form: RatingForm) -> str:
        rate_model(**form.cleaned_data, user=self.user)
        return GENSETS_PAGE
