import json
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.access import signed_in
from fleet.accounts.models import OFFICE
from fleet.methods.declared import Fault, InvalidInput, read
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import predict
from fleet.prediction import digits, documents
from fleet.prediction.field_records import model_label
from fleet.prediction.forms import PredictionForm, VariantsForm
from fleet.prediction.machines.files import MOST_BYTES, example_inputs, read_inputs
from fleet.prediction.machines.form import Layout, blank_inputs, posted_inputs
from fleet.prediction.machines.report import AIRCRAFT_RATES, METHOD, MachineReport
from fleet.prediction.machines.variants import Variants
from fleet.prediction.models import Prediction
from fleet.prediction.observed import compare
from fleet.prediction.services import result_of, save_prediction
from fleet.prediction.views import OfficeView
from fleet.web.export import download
from fleet.web.forms import errors_on
from fleet.web.tables import Column, Table

Row = tuple[Prediction, MachineReport]
TEXTS = {"aircraft_rates": AIRCRAFT_RATES, "method": METHOD}


def variants_url(first: Prediction, second: Prediction) -> str:
    return reverse("prediction:variants", query={"first": first.pk, "second": second.pk})


class ListView(OfficeView):
    def get(self, request: HttpRequest) -> HttpResponse:
        predictions = Prediction.objects.select_related("model__manufacturer", "variant_of")
        rows = [(prediction, MachineReport(result_of(prediction))) for prediction in predictions]
        columns: list[Column[Row]] = [
            Column(_("Name"), lambda row: row[0].name, link=lambda row: row[0].get_absolute_url()),
            Column(
                _("MTBF, h"),
                lambda row: row[1].result.mtbf_hours,
                text=lambda row: digits.hours(row[1].result.mtbf_hours),
                numeric=True,
            ),
            Column(_("Against its requirement"), lambda row: str(row[1].verdict), tone=lambda row: row[1].tone),
            Column(_("Model"), lambda row: row[0].model and model_label(row[0].model, row[0].part)),
            Column(
                _("Variant of"),
                lambda row: row[0].variant_of and row[0].variant_of.name,
                link=lambda row: variants_url(row[0].variant_of, row[0]) if row[0].variant_of else None,
            ),
        ]
        table = Table("predictions", columns, rows, _("No prediction is saved yet. The example is the quickest start."))
        return self.page("prediction/list.html", table=table, variants=VariantsForm() if rows[1:] else None, **TEXTS)


class DetailView(OfficeView):
    def get(self, request: HttpRequest, pk: int, suffix: str = "") -> HttpResponse:
        prediction = get_object_or_404(Prediction, pk=pk)
        report = MachineReport(result_of(prediction))
        if suffix == "json":
            content = json.dumps({"name": prediction.name, "inputs": report.inputs}, ensure_ascii=False, indent=1)
            return download(content.encode(), f"prediction-{pk}.json")
        comparison = compare(prediction, signed_in(request))
        if suffix == "pdf":
            return download(documents.machine_pdf(prediction, report, comparison), f"prediction-{pk}.pdf")
        pairs = [(prediction.variant_of, prediction)] if prediction.variant_of else []
        pairs += [(prediction, variant) for variant in prediction.variants.all()]
        relatives = [
            (first if second == prediction else second, variants_url(first, second)) for first, second in pairs
        ]
        return self.page(
            "prediction/detail.html",
            calculation=prediction,
            report=report,
            result=documents.machine_blocks(prediction, report, comparison, reverse("prediction:corrected", args=[pk])),
            relatives=relatives,
        )


class VariantsView(OfficeView):
    def get(self, request: HttpRequest, suffix: str = "") -> HttpResponse:
        form = VariantsForm(request.GET or None)
        variants = Variants(**form.cleaned_data) if form.is_valid() else None
        if variants and suffix == "pdf":
            return download(documents.variants_pdf(variants), "variants.pdf")
        return self.page("prediction/variants.html", form=form, variants=variants)


class FormView(OfficeView):
    """Anyone in the office may calculate here; only saving needs the right to edit."""

    write_roles = OFFICE

    def get(self, request: HttpRequest, pk: int | None = None, start: str = "") -> HttpResponse:
        prediction = get_object_or_404(Prediction, pk=pk) if pk is not None else Prediction(inputs=blank_inputs())
        if start == "example":
            prediction = Prediction(name=_("Generator of OST 1 00151-88, Appendix 2"), inputs=example_inputs())
        elif start:
            prediction = self._variant(prediction, corrected=start == "corrected")
        return self._form(PredictionForm(instance=prediction), Layout(prediction.inputs))

    def _variant(self, original: Prediction, *, corrected: bool) -> Prediction:
        name, inputs = _("%(name)s, variant"), original.inputs
        if corrected:
            comparison = compare(original, signed_in(self.request))
            if not comparison or not comparison.correction_factor:
                raise Http404
            # The factor is measured against the uncorrected rate, so it replaces every earlier one.
            for value in inputs.values():
                for part in value if isinstance(value, list) else [value]:
                    if isinstance(part, dict):
                        part.pop("correction_factor", None)
            name = _("%(name)s, corrected from service")
            inputs["correction_factor"] = float(f"{comparison.correction_factor:.3g}")
        return Prediction(name=name % {"name": original.name[:160]}, inputs=inputs, variant_of=original)

    def post(self, request: HttpRequest, pk: int | None = None, start: str = "") -> HttpResponse:
        prediction = get_object_or_404(Prediction, pk=pk) if pk is not None and not start else Prediction()
        action = request.POST.get("action")
        if action == "save" and not self.may_edit:
            raise PermissionDenied
        if action == "open":
            return self._open_file()
        inputs = posted_inputs(request.POST)
        form = PredictionForm(request.POST, instance=prediction)
        form.fields["name"].required = action == "save"
        if changed := request.POST.get("add") or request.POST.get("remove"):
            return self._form(form, Layout(inputs, changed=changed))

        report, faults = _calculated(inputs)
        if form.is_valid() and report and action == "pdf":
            prediction.name = prediction.name or _("Machine prediction")
            return download(documents.machine_pdf(prediction, report), "prediction.pdf")
        if form.is_valid() and report and action == "save":
            prediction.inputs, original = inputs, None if prediction.pk else prediction.variant_of
            with errors_on(form):
                save_prediction(prediction, user=signed_in(request), version=form.cleaned_data["version"])
                return redirect(variants_url(original, prediction) if original else prediction)
        return self._form(form, Layout(inputs, faults), report if action != "save" else None)

    def _open_file(self) -> HttpResponse:
        upload = self.request.FILES.get("file")
        try:
            if not upload:
                raise ValidationError(_("Choose a file first."))
            inputs = read_inputs(upload.read(MOST_BYTES + 1))
        except ValidationError as error:
            return render(self.request, "prediction/unreadable.html", {"causes": error.messages}, status=400)
        report, faults = _calculated(inputs)
        form = PredictionForm(initial={"name": (upload.name or "").removesuffix(".json")})
        return self._form(form, Layout(inputs, faults), report)

    def _form(self, form: PredictionForm, layout: Layout, report: MachineReport | None = None) -> HttpResponse:
        return self.page("prediction/form.html", form=form, layout=layout, report=report, **TEXTS)


def _calculated(inputs: dict[str, Any]) -> tuple[MachineReport | None, tuple[Fault, ...]]:
    try:
        return MachineReport(predict(read(Machine, inputs))), ()
    except InvalidInput as error:
        return None, error.faults
