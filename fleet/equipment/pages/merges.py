"""The page on which manufacturers, models and parts are merged, and merges are undone."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Min
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.accounts.editing import EditView
from fleet.equipment import merging
from fleet.exchange import aliases, namesakes
from fleet.exchange.lookalikes import skeletons
from fleet.register.models import EquipmentModel, Manufacturer, Merge, Part
from fleet.register.names import name_key
from fleet.reports.models import FailureAct
from fleet.web.forms import SuggestingInput
from fleet.web.tables import Column, Table

TITLES = {"manufacturer": _("Manufacturers"), "model": _("Models"), "part": _("Parts")}
MOST_SUGGESTED = 50


class Suggestion(NamedTuple):
    merged: str
    kept: str
    why: str


def _named(kind: str) -> dict[str, Any]:
    """What can be merged, by the name that the form shows."""
    if kind == "manufacturer":
        return {maker.name: maker for maker in Manufacturer.objects.all()}
    if kind == "model":
        models = EquipmentModel.objects.select_related("manufacturer").order_by("manufacturer__key", "key")
        return {aliases.within(model.manufacturer, model.name): model for model in models}
    in_acts = FailureAct.objects.exclude(part_key="").values_list("part_key").annotate(Min("part"))
    names = dict(in_acts) | dict(Part.objects.values_list("key", "name"))
    return {names[key]: names[key] for key in sorted(names)}


def _suggestions(kind: str, names: Iterable[str]) -> list[Suggestion]:
    if kind == "manufacturer":
        pairs = namesakes.namesakes(namesakes.stored_makers().values(), among_stored=True)
        return [Suggestion(pair.name, pair.like, pair.why) for pair in sorted(pairs, key=lambda pair: not pair.likely)]
    spelt: dict[object, str] = {}
    suggestions = []
    for name in names:
        # A part's words may stand in any order: "Seal, mechanical".
        words = sorted(name_key(name).replace(",", " ").split()) if kind == "part" else [name]
        first = spelt.setdefault("".join(skeletons(kind, " ".join(words))[:1]), name)
        if first != name:
            suggestions.append(Suggestion(name, first, gettext("They differ only in spelling or word order.")))
    return suggestions


class MergeForm(forms.Form):
    merged = forms.CharField(
        label=_("Merge this one"), help_text=_("Its name goes, and later files are read by the other.")
    )
    kept = forms.CharField(label=_("into this one"))

    def __init__(self, *args: Any, named: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.named = {name_key(name): record for name, record in named.items()}
        for field in self.fields.values():
            field.widget = SuggestingInput(list(named))

    def _record(self, field: str) -> Any:
        if (key := name_key(self.cleaned_data[field])) not in self.named:
            raise ValidationError(gettext("Nothing has this name."))
        return self.named[key]

    def clean_merged(self) -> Any:
        return self._record("merged")

    def clean_kept(self) -> Any:
        return self._record("kept")


class MergePage(EditView):
    form_class = MergeForm
    template_name = "register/merges.html"
    done = _("Merged. The figures follow in a moment.")

    @property
    def kind(self) -> str:
        return str(self.kwargs.get("kind", "manufacturer"))

    @cached_property
    def named(self) -> dict[str, Any]:
        if self.kind not in TITLES:
            raise Http404
        return _named(self.kind)

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "named": self.named}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        kind = self.kind
        columns: list[Column[Merge]] = [
            Column(_("Merged name"), lambda merge: merge.merged),
            Column(_("Name kept"), lambda merge: merge.kept),
            Column(_("Time"), lambda merge: merge.at),
            Column(_("By"), lambda merge: merge.user and merge.user.username),
            Column(
                _("Actions"),
                lambda merge: gettext("undone") if merge.undone else gettext("Undo"),
                link=lambda merge: None if merge.undone else reverse("register:merge-undo", args=[merge.pk]),
            ),
        ]
        merges = Merge.objects.filter(kind=kind).select_related("user").defer("steps").order_by("-pk")
        return super().get_context_data(
            title=_("Merge names"),
            here=reverse("register:merges", args=[kind]),
            tabs=[(label, reverse("register:merges", args=[name])) for name, label in TITLES.items()],
            suggestions=_suggestions(kind, self.named)[:MOST_SUGGESTED],
            merges=Table("merges", columns, merges, empty=_("Nothing has been merged yet."), page_size=15),
            **kwargs,
        )

    def save(self, form: MergeForm) -> str:
        services: dict[str, Any] = {
            "manufacturer": merging.merge_manufacturers,
            "model": merging.merge_models,
            "part": merging.merge_parts,
        }
        services[self.kind](user=self.user, **form.cleaned_data)
        return self.request.path


class UndoMerge(EditView):
    form_class = forms.Form
    done = _("The merge is undone.")

    @property
    def merge(self) -> Merge:
        return get_object_or_404(Merge.objects.defer("steps"), pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=gettext("Undo the merge %(merge)s?") % {"merge": self.merge},
            intro=_("What was merged goes back under its own name. Records that were added since stay where they are."),
            button=_("Undo"),
            back=reverse("register:merges", args=[self.merge.kind]),
            **kwargs,
        )

    def save(self, form: forms.Form) -> str:
        merging.undo_merge(self.merge.pk, user=self.user)
        return reverse("register:merges", args=[self.merge.kind])
