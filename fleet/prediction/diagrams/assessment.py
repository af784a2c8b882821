"""A diagram with its blocks' rates looked up, its figures, and their check against the norms."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.accounts.scoping import Viewer
from fleet.gensets.models import GensetNorm
from fleet.gensets.norms import norm_for
from fleet.methods import block_diagrams
from fleet.methods.block_diagrams import Element, Figure, Group, Record, Starts, SystemFigures
from fleet.prediction.diagrams.structure import Address, Block, read_structure
from fleet.prediction.field_records import FieldRecord, field_record, filters_of, model_label
from fleet.prediction.models import BlockDiagram, Prediction
from fleet.prediction.services import result_of
from fleet.register.models import EquipmentModel
from fleet.register.names import name_key
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.standby.figures import figures as standby_figures
from fleet.standby.readiness import runs

LEAST_RATE_PER_H = 1e-30  # keeps the integral over time finite for a machine predicted never to fail


@dataclass
class AssessedBlock:
    """`worked` is None while this block, or one inside it, has a problem."""

    block: Block
    worked: Element | Group | None = None
    problem: str = ""
    source: str = ""
    url: str | None = None
    record: FieldRecord | None = None
    inferred: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Check:
    indicator: str
    figure: Figure | None
    norm: float
    at_least: bool
    verdict: str
    norm_source: str  # empty for the user's own requirement
    norm_inferred: bool

    @property
    def settled(self) -> bool | None:
        """Whether the whole interval gives the same verdict; None where there is no interval."""
        if not self.figure or self.figure.estimate is None or self.figure.lower is None or self.figure.upper is None:
            return None
        return not self.figure.lower < self.norm < self.figure.upper


@dataclass
class Assessment:
    diagram: BlockDiagram
    mission_hours: float
    entries: dict[Address, AssessedBlock] = field(default_factory=dict)

    @property
    def top(self) -> Element | Group | None:
        return self.entries[()].worked

    @cached_property
    def figures(self) -> SystemFigures | None:
        return block_diagrams.evaluate(self.top, self.mission_hours) if self.top else None

    @property
    def mtbf_hours(self) -> float | None:
        return self.figures.mtbf.estimate if self.figures and self.figures.mtbf else None

    @cached_property
    def norm(self) -> GensetNorm | None:
        return norm_for(self.diagram.engine_type, self.diagram.power_kw) if self.diagram.engine_type else None

    @cached_property
    def risk_removed(self) -> dict[Address, float]:
        """The share of the mission's risk that would go if an element, in all its copies, never failed."""
        top, hours = self.top, self.mission_hours
        if not top or not (risk := block_diagrams.failure_probability(top, hours)):
            return {}
        return {
            address: max(0.0, 1 - block_diagrams.failure_probability(top, hours, without=e.worked) / risk)
            for address, e in self.entries.items()
            if isinstance(e.worked, Element)
        }

    @property
    def availability(self) -> Figure | None:
        down = self.figures.unavailability if self.figures else None
        return block_diagrams.complement(down) if down else None

    @property
    def technical_use(self) -> Figure | None:
        down = self.figures.unavailability if self.figures else None
        maintenance = self.diagram.maintenance_hours_per_1000
        return block_diagrams.technical_use(down, maintenance / 1000) if down and maintenance is not None else None

    @cached_property
    def checks(self) -> list[Check]:
        if not (figures := self.figures):
            return []
        diagram = self.diagram
        storage = None if diagram.storage_life_years is None else Figure(diagram.storage_life_years)
        survival = block_diagrams.complement(figures.failure_probability)
        checks = []
        for indicator, figure, required in (
            ("mtbf_hours", figures.mtbf, diagram.required_mtbf_hours),
            ("restoration_hours", figures.restoration_hours, diagram.required_restoration_hours),
            ("technical_use", self.technical_use, diagram.required_technical_use),
            ("storage_life_years", storage, None),
            ("survival_probability", survival, diagram.required_survival_probability),
        ):
            table = self.norm if required is None else None
            if (norm := getattr(table, indicator, required)) is None:
                continue
            at_least = indicator != "restoration_hours"
            verdict = block_diagrams.verdict(figure, norm, at_least=at_least)
            # Planned maintenance can only lower the factor, so availability alone can already fail it.
            if (
                indicator == "technical_use"
                and block_diagrams.verdict(self.availability, norm, at_least=True) == "fails"
            ):
                verdict = "fails"
            inferred = bool(table and indicator in table.inferred)
            checks.append(Check(indicator, figure, norm, at_least, verdict, table.source if table else "", inferred))
        return checks

    @property
    def verdict(self) -> str:
        verdicts = {check.verdict for check in self.checks}
        return next((verdict for verdict in ("fails", "unknown", "meets") if verdict in verdicts), "no_norm")


def assess(diagram: BlockDiagram, viewer: Viewer, mission_hours: float | None = None) -> Assessment:
    assessment = Assessment(diagram, mission_hours or diagram.mission_hours)

    def visit(block: Block, address: Address) -> AssessedBlock:
        entry = assessment.entries[address] = AssessedBlock(block)
        if block.is_group:
            _join(entry, [visit(member, (*address, n)) for n, member in enumerate(block.blocks)])
        elif block.kind == "prediction":
            _take_prediction(entry)
        elif block.kind in ("field", "standby"):
            _take_from_fleet(entry, viewer)
        else:
            entry.worked = Element(block.rate_per_h or 1 / (block.mtbf_hours or 1), block.restoration_hours)
        return entry

    visit(read_structure(diagram.structure), ())
    return assessment


def _join(entry: AssessedBlock, members: list[AssessedBlock]) -> None:
    block = entry.block
    if not members:
        entry.problem = _("This group is empty. Add a block to it.")
    elif block.must_work > block.size:
        message = _("This group needs %(needed)d working, but holds only %(size)d. Add blocks or copies.")
        entry.problem = message % {"needed": block.must_work, "size": block.size}
    elif all(member.worked for member in members):
        entry.worked = Group(block.must_work, [m.worked for m in members for _n in range(m.block.copies) if m.worked])


def _take_prediction(entry: AssessedBlock) -> None:
    if not (prediction := Prediction.objects.filter(pk=entry.block.prediction or 0).first()):
        entry.problem = _("Its prediction no longer exists. Choose another.")
        return
    result = result_of(prediction)
    entry.worked = Element(max(result.rate_per_h, LEAST_RATE_PER_H), entry.block.restoration_hours)
    entry.source, entry.url, entry.inferred = prediction.name, prediction.get_absolute_url(), result.inferred


def _take_from_fleet(entry: AssessedBlock, viewer: Viewer) -> None:
    block = entry.block
    if not (model := EquipmentModel.objects.select_related("manufacturer").filter(pk=block.model or 0).first()):
        entry.problem = _("Its model is no longer in the register. Choose another.")
        return
    entry.source = model_label(model, block.part)
    (_take_field_rate if block.kind == "field" else _take_starts)(entry, model, viewer)


def _take_starts(entry: AssessedBlock, model: EquipmentModel, viewer: Viewer) -> None:
    """The model's tests and real demands. Once started it fails at the typed rate, or else as it has in service."""
    block, scope = entry.block, resolve(Selection().where(filters_of(model)), viewer)
    tested = next((row for row in standby_figures(scope) if row.chance), None)
    if not tested:
        entry.problem = _("No tests with a result are on record for %(model)s.") % {"model": entry.source}
        return
    if block.mtbf_hours:
        running = Element(1 / block.mtbf_hours, block.restoration_hours)
    elif ran := runs(scope, "model", 0):
        running = Element.observed(Record((model.pk, "running"), *ran[0].running), block.restoration_hours)
    else:
        entry.problem = _("%(model)s has no running hours on record. Type its MTBF.") % {"model": entry.source}
        return
    entry.worked, entry.url = replace(running, starts=Starts(model.pk, tested.record)), tested.records_url


def _take_field_rate(entry: AssessedBlock, model: EquipmentModel, viewer: Viewer) -> None:
    block = entry.block
    try:
        entry.record = field_record(model, block.part, viewer)
    except ValidationError:
        entry.problem = _("No parts list or failure act names this part.")
        return
    if not entry.record:
        entry.problem = _("No hours are reported for %(model)s, so it has no field rate.") % {"model": entry.source}
        return
    figures = entry.record.figures
    restorations = 0 if block.restoration_hours else figures.tally.restorations
    record = Record((model.pk, name_key(block.part)), figures.tally.failures, figures.tally.hours, restorations)
    entry.worked = Element.observed(record, block.restoration_hours or figures.mean_restoration_hours)
    entry.url = figures.records_url
