from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.access import signed_in
from fleet.accounts.concurrency import version_of
from fleet.accounts.editing import EditView
from fleet.methods.declared import TEXT_LENGTH, plain
from fleet.prediction import documents
from fleet.prediction.diagrams import structure
from fleet.prediction.diagrams.assessment import assess
from fleet.prediction.diagrams.drawing import clipped, drawing
from fleet.prediction.diagrams.report import DiagramReport
from fleet.prediction.diagrams.structure import Address, Block, address_text
from fleet.prediction.field_records import model_label
from fleet.prediction.forms import BlockForm, DiagramForm, MissionForm
from fleet.prediction.models import BlockDiagram
from fleet.prediction.observed import compare
from fleet.prediction.services import save_diagram
from fleet.prediction.views import OfficeView
from fleet.web.export import download
from fleet.web.tables import Column, Table


class ListView(OfficeView):
    def get(self, request: HttpRequest) -> HttpResponse:
        columns: list[Column[BlockDiagram]] = [
            Column(_("Name"), lambda row: row.name, link=lambda row: row.get_absolute_url()),
            Column(_("Result"), lambda row: DiagramReport(assess(row, signed_in(request))).sentence),
            Column(_("Model"), lambda row: row.model and model_label(row.model, row.part)),
        ]
        diagrams = BlockDiagram.objects.select_related("model__manufacturer")
        empty = _("No diagram is drawn yet. Start one for a genset, a ship's power plant or any other system.")
        return self.page("prediction/diagrams.html", table=Table("diagrams", columns, diagrams, empty, page_size=20))


class RequirementsView(EditView):
    """Starts a diagram, copies one, or changes what is required of one."""

    form_class = DiagramForm

    def get_form_kwargs(self) -> dict[str, Any]:
        diagram = get_object_or_404(BlockDiagram, pk=self.kwargs["pk"]) if "pk" in self.kwargs else BlockDiagram()
        if self.kwargs.get("copy"):
            diagram.pk, diagram._state.adding = None, True
            diagram.name = _("%(name)s, variant") % {"name": diagram.name[:160]}
        self.extra_context = {
            "title": _("A block diagram and its requirements"),
            "intro": _("Only the name and the mission are needed. The blocks are drawn on the next page."),
            "back": diagram.get_absolute_url() if diagram.pk else reverse("prediction:diagrams"),
        }
        return {**super().get_form_kwargs(), "instance": diagram}

    def save(self, form: DiagramForm) -> str:
        diagram = form.instance
        diagram.structure = diagram.structure or {"name": clipped(diagram.name, TEXT_LENGTH), "kind": "series"}
        save_diagram(diagram, user=self.user, version=form.cleaned_data["version"])
        return diagram.get_absolute_url()


class DiagramView(OfficeView):
    """The drawing is the editor: `?block=1.2` selects a block, and `&add` opens a new one inside it."""

    def _load(self, pk: int) -> bool:
        """Whether the selected block exists; if not, the top stands in."""
        self.diagram = get_object_or_404(BlockDiagram, pk=pk)
        self.top = structure.read_structure(self.diagram.structure)
        blocks = {address_text(address): (address, block) for address, block in structure.walk(self.top)}
        chosen = blocks.get(self.request.GET.get("block", "1"))
        self.address, self.block = chosen or blocks["1"]
        self.adding = self.block.is_group and (
            "add" in self.request.GET or self.top == Block(name=self.top.name, kind="series")
        )
        return chosen is not None

    def _block_form(self, posted: bool) -> BlockForm:
        data = self.request.POST if posted else None
        return BlockForm(data, None) if self.adding else BlockForm(data, self.block, top=not self.address)

    def get(self, request: HttpRequest, pk: int, suffix: str = "") -> HttpResponse:
        self._load(pk)
        return self._show(self._block_form(posted=False), suffix)

    def post(self, request: HttpRequest, pk: int, suffix: str = "") -> HttpResponse:
        exists, action = self._load(pk), request.POST.get("action", "save")
        form = self._block_form(posted=action == "save")
        version = request.POST.get("version", "")
        try:
            if edit := self._edited(action, form) if exists else (self.top, ()):
                self.diagram.structure = plain(edit[0])
                save_diagram(self.diagram, user=signed_in(request), version=version)
                return redirect(f"{self.diagram.get_absolute_url()}?block={address_text(edit[1])}#drawing")
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            self.diagram.refresh_from_db()
        return self._show(form)

    def _edited(self, action: str, form: BlockForm) -> tuple[Block, Address] | None:
        """The new tree, and the block to select in it."""
        top, address = self.top, self.address
        if action == "save" and form.is_valid() and form.block:
            if not self.adding:
                return structure.with_block(top, address, form.block), address
            added = (*address, len(self.block.blocks))
            return structure.with_added(top, address, form.block), added if form.block.is_group else address
        if action == "wrap":
            return structure.with_wrapped(top, address, _("New group")), address
        if action == "remove" and address:
            return structure.without(top, address), address[:-1]
        if action == "earlier" and address and address[-1]:
            return structure.with_moved_earlier(top, address), (*address[:-1], address[-1] - 1)
        return None

    def _show(self, form: BlockForm, suffix: str = "") -> HttpResponse:
        user, diagram, selected = signed_in(self.request), self.diagram, address_text(self.address)
        mission = MissionForm({"hours": self.request.GET.get("hours") or f"{diagram.mission_hours:.12g}"})
        report = DiagramReport(assess(diagram, user, mission.cleaned_data["hours"] if mission.is_valid() else None))
        comparison = compare(diagram, user)
        if suffix == "pdf":
            return download(documents.diagram_pdf(report, comparison), f"block-diagram-{diagram.pk}.pdf")
        return self.page(
            "prediction/diagram.html",
            calculation=diagram,
            opening=documents.diagram_opening(report),
            result=documents.diagram_blocks(report, comparison),
            drawing=drawing(report.assessment, selected=selected if self.may_edit else "", linked=self.may_edit),
            mission=mission,
            form=form,
            version=version_of(diagram),
            chosen=self.block,
            selected=selected,
            address=self.address,
            adding=self.adding,
        )
