"""A diagram's results in sentences and tables, for the page and the PDF."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.gensets.models.norms import source_text
from fleet.indicators.wording import caveats, mtbf_text
from fleet.methods import block_diagrams, rates
from fleet.methods.block_diagrams import Element, Figure
from fleet.prediction import digits
from fleet.prediction.diagrams.assessment import AssessedBlock, Assessment, Check
from fleet.prediction.diagrams.structure import Address, Block, address_text
from fleet.prediction.machines.report import AIRCRAFT_RATES, formulas_text
from fleet.register.models import TimeBasis
from fleet.web.numbers import NOTHING, significant, whole
from fleet.web.tables import Column, Table

KINDS = {
    "rate": gettext_lazy("Typed rate"),
    "prediction": gettext_lazy("Machine prediction"),
    "field": gettext_lazy("The fleet's field rate"),
    "standby": gettext_lazy("Stand-by: the fleet's starts, then running"),
    "series": gettext_lazy("Group in series: all are needed"),
    "parallel": gettext_lazy("Group in parallel: one is enough"),
    "k_of_n": gettext_lazy("Group, k out of n"),
}
INDICATORS = {
    "mtbf_hours": gettext_lazy("MTBF, h"),
    "restoration_hours": gettext_lazy("Mean restoration time, h"),
    "technical_use": gettext_lazy("Technical-use factor"),
    "storage_life_years": gettext_lazy("Storage life, years"),
    "survival_probability": gettext_lazy("Probability of no failure P(t), with nothing repaired"),
}
VERDICTS = {
    "meets": gettext_lazy("meets"),
    "fails": gettext_lazy("fails"),
    "unknown": gettext_lazy("cannot be judged yet"),
    "no_norm": gettext_lazy("no requirement"),
}
TONES = {"meets": "good", "fails": "bad", "unknown": "warn"}
METHOD = (
    gettext_lazy(
        "Blocks fail independently, at constant rates, and all run throughout. Counting a standby unit as running "
        "is cautious. Common causes, such as bad fuel, are left out unless they have a block of their own in series."
    ),
    gettext_lazy(
        "With repair, a series stands still while one block is down: MTBF = 1 ÷ Σλ, and the restoration time is "
        "Σλτ ÷ Σλ. Blocks of a redundant group are repaired side by side while the rest run. The chance of failure "
        "with repair is 1 − exp(−t ÷ MTBF), which is close while repairs are short and otherwise cautious."
    ),
    gettext_lazy(
        "Brackets hold two-sided intervals at a confidence of 0.9. They carry the uncertainty of field rates and "
        "field restoration times; typed and predicted rates count as exact. Verdicts compare the calculated value "
        "with the norm, and equality passes (GOST R 53176-2008, 5.1.3)."
    ),
)
NEAREST_TO_ONE = 1 - 1e-12  # Any nearer, and the digits after the nines are rounding error.
Row = tuple[Address, AssessedBlock]


def rule_text(group: Block) -> str:
    if group.kind == "series":
        return _("all needed")
    return _("%(needed)d of %(size)d needed") % {"needed": group.must_work, "size": group.size}


def figure_text(figure: Figure | None, number: Callable[[float], str] = significant) -> str:
    if figure is None:
        return _("not known")
    lower, upper = (None if end is None else number(end) for end in (figure.lower, figure.upper))
    if lower and upper:
        span = _("%(lower)s to %(upper)s") % {"lower": lower, "upper": upper}
        return span if figure.estimate is None else f"{number(figure.estimate)} ({span})"
    if figure.estimate is not None:
        return number(figure.estimate)
    if lower:
        return _("at least %(value)s") % {"value": lower}
    return _("at most %(value)s") % {"value": upper} if upper else _("not known")


def _near_one(value: float) -> str:
    if value > NEAREST_TO_ONE:
        return f"> {digits.precise(NEAREST_TO_ONE, 12)}"
    return digits.survival(1 - value) if value > 0.1 else significant(value)


def _large(value: float) -> str:
    return significant(value) if value < 1e9 else digits.precise(value, 3)


def block_mtbf_text(entry: AssessedBlock) -> str:
    if isinstance(entry.worked, Element) and (ran := entry.worked.record) and not ran.failures:
        return mtbf_text(rates.mtbf(0, ran.hours))
    mtbf = block_diagrams.mtbf_hours(entry.worked) if entry.worked else None
    return _("%(hours)s h") % {"hours": _large(mtbf)} if mtbf else NOTHING


@dataclass(frozen=True)
class DiagramReport:
    assessment: Assessment

    @property
    def sentence(self) -> str:
        if not (figures := self.assessment.figures):
            return _("The diagram is not complete yet, so it has no figures.")
        values = {
            "hours": digits.precise(self.assessment.mission_hours),
            "unrepaired": figure_text(figures.failure_probability, digits.chance),
            "repaired": figure_text(figures.failure_probability_with_repair, digits.chance),
            "mtbf": figure_text(figures.mtbf, _large),
        }
        if not self._redundant:
            return (
                _("The MTBF in hours is %(mtbf)s. The chance of a failure in %(hours)s h is %(unrepaired)s.") % values
            )
        if not figures.failure_probability_with_repair:
            return (
                _("The chance that the system fails in %(hours)s h is %(unrepaired)s if nothing is repaired.") % values
            )
        return (
            _(
                "The chance that the system fails in %(hours)s h is %(repaired)s if failed blocks are repaired at "
                "once, and %(unrepaired)s if nothing is repaired."
            )
            % values
        )

    @property
    def _redundant(self) -> bool:
        return any(e.block.is_group and e.block.must_work < e.block.size for e in self.assessment.entries.values())

    @property
    def tone(self) -> str:
        return TONES.get(self.assessment.verdict, "")

    @property
    def conclusion(self) -> str:
        """What clause 5.1.4 asks a calculation to conclude."""
        words = {
            "meets": _(
                "Every calculated value conforms: the required level is attainable, and the next stage may start."
            ),
            "fails": _("The design does not conform, and needs work before the next stage."),
            "unknown": _("No calculated value fails its norm, but some cannot be judged yet."),
        }.get(self.assessment.verdict, "")
        if not words or not (removed := self.assessment.risk_removed):
            return words
        weakest = self.assessment.entries[max(removed, key=lambda address: removed[address])].block.name
        return " ".join([words, _("Improving “%(block)s” would gain the most.") % {"block": weakest}])

    @property
    def problems(self) -> list[str]:
        return [f"{entry.block.name}: {entry.problem}" for entry in self.assessment.entries.values() if entry.problem]

    @property
    def notes(self) -> list[str]:
        assessment, notes = self.assessment, []
        entries = assessment.entries.values()
        if untimed := [
            e.block.name for e in entries if isinstance(e.worked, Element) and not e.worked.restoration_hours
        ]:
            notes.append(
                _("Figures with repair need a restoration time for: %(blocks)s.") % {"blocks": ", ".join(untimed)}
            )
        if assessment.diagram.engine_type and not assessment.norm:
            notes.append(_("No norm covers this engine type and power. Enter the specification's requirements."))
        for entry in entries:
            name = {"block": entry.block.name}
            element = entry.worked if isinstance(entry.worked, Element) else Element(0)
            if element.starts:
                notes.append(
                    _(
                        "A failure to start counts only in the figures with nothing repaired. Redundant stand-by "
                        "units often fail to start from one cause, which makes those figures optimistic."
                    )
                )
            if any(r and not r.failures for r in (element.record, element.starts and element.starts.record)):
                notes.append(_("“%(block)s” has had no failures, so only cautious bounds can be given.") % name)
            if entry.record and entry.record.figures.time_basis != TimeBasis.RUNNING:
                notes.append(
                    _("The rate of “%(block)s” is per calendar hour, as no running hours are reported.") % name
                )
            notes += entry.record.notes if entry.record else []
            notes += [str(AIRCRAFT_RATES)] if entry.block.kind == "prediction" else []
        return list(dict.fromkeys(notes))

    @property
    def figures(self) -> Table[tuple[str, str]]:
        rows = []
        if figures := self.assessment.figures:
            survival = block_diagrams.complement(figures.failure_probability)
            rows = [
                (str(INDICATORS["survival_probability"]), figure_text(survival, _near_one)),
                (_("Failure probability, with nothing repaired"), figure_text(figures.failure_probability)),
                (_("Failure probability, with repair"), figure_text(figures.failure_probability_with_repair)),
                (
                    _("Mean time to failure, with nothing repaired, h"),
                    figure_text(figures.mean_time_to_failure, _large),
                ),
                (_("MTBF, with repair, h"), figure_text(figures.mtbf, _large)),
                (str(INDICATORS["restoration_hours"]), figure_text(figures.restoration_hours)),
                (_("Availability"), figure_text(self.assessment.availability, _near_one)),
            ]
        if self.assessment.technical_use:
            rows.append((str(INDICATORS["technical_use"]), figure_text(self.assessment.technical_use, _near_one)))
        heading = _("For a mission of %(hours)s h") % {"hours": digits.precise(self.assessment.mission_hours)}
        columns: list[Column[tuple[str, str]]] = [
            Column(heading, lambda row: row[0]),
            Column(_("Value"), lambda row: row[1], numeric=True),
        ]
        return Table("figures", columns, rows)

    @property
    def checks(self) -> Table[Check]:
        def calculated(check: Check) -> str:
            near_one = check.indicator in ("technical_use", "survival_probability")
            return figure_text(check.figure, _near_one if near_one else _large)

        def note(check: Check) -> str:
            needs_input = check.figure is None and check.indicator in ("technical_use", "storage_life_years")
            notes = [
                source_text(check.norm_source) or _("own requirement"),
                _("the norm's cell is inferred") if check.norm_inferred else "",
                _("the interval includes the norm") if check.settled is False else "",
                _("enter what it needs under Requirements") if needs_input else "",
            ]
            return "; ".join(filter(None, notes))

        columns: list[Column[Check]] = [
            Column(_("Indicator"), lambda check: str(INDICATORS[check.indicator])),
            Column(_("Calculated"), calculated, numeric=True),
            Column(_("Norm"), lambda c: ("≥ " if c.at_least else "≤ ") + digits.precise(c.norm, 12), numeric=True),
            Column(_("Verdict"), lambda check: str(VERDICTS[check.verdict]), tone=lambda check: TONES[check.verdict]),
            Column(_("Notes"), note),
        ]
        empty = _(
            "Nothing is required of it yet. Requirements take a genset's engine type and power, or your own values."
        )
        return Table("norms", columns, self.assessment.checks, empty)

    @property
    def blocks(self) -> Table[Row]:
        removed, hours = self.assessment.risk_removed, self.assessment.mission_hours

        def risk(row: Row) -> float | None:
            return block_diagrams.failure_probability(row[1].worked, hours) if row[1].worked else None

        columns: list[Column[Row]] = [
            Column(_("Block"), lambda row: f"{address_text(row[0])} {row[1].block.name}"),
            Column(_("Copies"), lambda row: row[1].block.copies, numeric=True),
            Column(_("Rests on"), lambda row: _basis(row[1]), link=lambda row: row[1].url),
            Column(
                _("MTBF of one"),
                lambda row: mtbf_text(row[1].record.figures.mtbf) if row[1].record else block_mtbf_text(row[1]),
                numeric=True,
            ),
            Column(_("Restoration, h"), lambda row: getattr(row[1].worked, "restoration_hours", None), numeric=True),
            Column(_("Failure probability"), risk, numeric=True),
            Column(
                _("Risk removed if it never failed"),
                lambda row: removed.get(row[0]),
                text=lambda row: digits.share(removed[row[0]]) if row[0] in removed else NOTHING,
                numeric=True,
            ),
        ]
        return Table("blocks", columns, list(self.assessment.entries.items()), page_size=250)


def _basis(entry: AssessedBlock) -> str:
    if entry.block.is_group:
        return rule_text(entry.block)
    if entry.record:
        tally = entry.record.figures.tally
        counted = ngettext(
            "%(model)s: %(failures)s failure in %(hours)s h",
            "%(model)s: %(failures)s failures in %(hours)s h",
            tally.failures,
        ) % {"model": entry.source, "failures": whole(tally.failures), "hours": whole(tally.hours)}
        return ", ".join([counted, *caveats(entry.record.figures)])
    if isinstance(entry.worked, Element) and entry.worked.starts:
        said = [_("%(model)s: %(failures)d of %(demands)d demands failed")]
        values = {"model": entry.source, **entry.worked.starts.record._asdict()}
        if ran := entry.worked.record:
            said.append(_("failures while running: %(stops)d in %(hours)s h"))
            values |= {"stops": ran.failures, "hours": whole(ran.hours)}
        return "; ".join(said) % values
    if entry.inferred:
        return _("%(name)s, with inferred %(formulas)s") % {
            "name": entry.source,
            "formulas": formulas_text(entry.inferred),
        }
    return entry.source or str(KINDS[entry.block.kind])
