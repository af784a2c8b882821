from typing import Any

from django.forms import modelform_factory
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.equipment import forms
from fleet.equipment.pages import catalogue, editing, item, lists, measurements, merges, rates
from fleet.register.models import EquipmentModel, ExchangeRate, Manufacturer, Series, ShipType


def _form(model: Any, *fields: str) -> Any:
    return modelform_factory(model, forms.RegisterForm, fields=fields)


def _editing(prefix: str, name: str, form: Any, adding: StrOrPromise | None = None) -> list[URLPattern]:
    model = form._meta.model
    edit = editing.Edit.as_view(model=model, form_class=form, adding=adding)
    return [
        *([] if adding is None else [path(f"{prefix}/new/", edit, name=f"{name}-add")]),
        path(f"{prefix}/<int:pk>/edit/", edit, name=f"{name}-edit"),
        path(f"{prefix}/<int:pk>/delete/", editing.Delete.as_view(model=model), name=f"{name}-delete"),
    ]


app_name = "register"
urlpatterns = [
    path("ships/", lists.ShipList.as_view(), name="ships"),
    path("ships/<int:pk>/", lists.ShipPage.as_view(), name="ship"),
    path("ships/<int:pk>/ed-3.pdf", lists.ShipRegisterPdf.as_view(), name="ship-pdf"),
    path("ships/<int:pk>/equipment/new/", editing.AddItem.as_view(), name="item-add"),
    path("ships/<int:pk>/copy-register/", editing.CopyRegister.as_view(), name="ship-copy"),
    *_editing("ships", "ship", forms.ShipForm, _("Add a ship or site")),
    path("ship-types/", catalogue.ShipTypeList.as_view(), name="ship-types"),
    *_editing("ship-types", "ship-type", _form(ShipType, "name"), _("Add a ship type")),
    path("series/", catalogue.SeriesList.as_view(), name="series-list"),
    *_editing("series", "series", _form(Series, "name"), _("Add a series")),
    path("equipment/", lists.EquipmentList.as_view(), name="equipment"),
    path("equipment/<int:pk>/", item.ItemPage.as_view(), name="item"),
    path("equipment/<int:pk>/renew/", editing.Renew.as_view(), name="item-renew"),
    *_editing("equipment", "item", forms.PositionForm),
    path("equipment/<int:pk>/measurements/", measurements.LogPage.as_view(), name="measurements"),
    path(
        "equipment/<int:position_id>/measurements/new/", measurements.EditMeasurement.as_view(), name="measurement-add"
    ),
    path("measurements/<int:pk>/edit/", measurements.EditMeasurement.as_view(), name="measurement-edit"),
    path("measurements/<int:pk>/delete/", measurements.DeleteMeasurement.as_view(), name="measurement-delete"),
    path("units/<int:pk>/move/", editing.Move.as_view(), name="unit-move"),
    *_editing("units", "unit", forms.UnitForm),
    path("manufacturers/", catalogue.ManufacturerList.as_view(), name="manufacturers"),
    path("manufacturers/<int:pk>/", catalogue.ManufacturerPage.as_view(), name="manufacturer"),
    *_editing("manufacturers", "manufacturer", _form(Manufacturer, "name", "country"), _("Add a manufacturer")),
    path("models/", catalogue.ModelList.as_view(), name="models"),
    path("models/<int:pk>/", catalogue.ModelPage.as_view(), name="model"),
    path("models/<int:model_id>/parts/new/", editing.AddPart.as_view(), name="part-add"),
    *_editing("models", "model", _form(EquipmentModel, "name", "manufacturer", "main_parameters"), _("Add a model")),
    path("model-parts/", catalogue.PartList.as_view(), name="parts"),
    *_editing("model-parts", "part", forms.FittingForm),
    path("merges/", merges.MergePage.as_view(), name="merge-names"),
    path("merges/<int:pk>/undo/", merges.UndoMerge.as_view(), name="merge-undo"),
    path("merges/<slug:kind>/", merges.MergePage.as_view(), name="merges"),
    path("rates/", rates.RateList.as_view(), name="rates"),
    path("rates/currency/", rates.ChooseCurrency.as_view(), name="currency"),
    *_editing("rates", "rate", _form(ExchangeRate, "currency", "rate", "date"), _("Add a rate")),
]
