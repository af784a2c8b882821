"""A machine's results in sentences, tables and charts: the same on the page, in the PDF and in the terminal."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Bar, Bars, Block, Facts, Folded, Text, answer, heading, joined, notice, titled
from fleet.blocks.svg import as_svg
from fleet.methods.declared import Path, plain
from fleet.methods.machine.prediction import Grouping, Predicted, Share
from fleet.methods.machine.sensitivity import Influence, influences
from fleet.methods.machine.working import Step
from fleet.prediction import digits
from fleet.prediction.machines import labels
from fleet.prediction.machines.quantities import ASSEMBLIES, MODES, OWN_PARTS, QUANTITIES, REMARKS
from fleet.web.numbers import NOTHING, percent, shown, significant
from fleet.web.tables import Column, Table

AIRCRAFT_RATES = gettext_lazy(
    "The rates of OST 1 00151-88 are for aircraft machines on ball bearings. For a ship's machine, use the result "
    "to compare designs and to find weak parts, and check its level against service."
)
METHOD = (
    gettext_lazy(
        "Bearings, windings, rectifier, brush gear, protection and other parts stand in series and fail "
        "independently (formula 1). A share is a part's portion of −ln P, so the shares add up to the whole."
    ),
    gettext_lazy(
        "The standard gives no uncertainty for its rates, so a prediction has no interval. The table of inputs that "
        "matter most shows how far it moves; a service record gives a correction factor with an interval."
    ),
    gettext_lazy(
        "Each input is moved on its own by a tenth: a temperature by 10 °C, a count by at least one, and the grease "
        "constant by what changes the grease life by a tenth."
    ),
)
VERDICTS = {True: gettext_lazy("meets"), False: gettext_lazy("fails"), None: gettext_lazy("no requirement")}
TONES = {True: "good", False: "bad", None: ""}
MOST_INFLUENCES = 12
WHOLE = 10_000  # rows on a page: these tables also answer a POST, which cannot be paged


def part_name(part: str) -> str:
    return str(OWN_PARTS.get(part, part))


def formula_text(formula: str) -> str:
    if formula.startswith("T"):
        return _("Table %(number)s") % {"number": formula[1:]}
    return _("Clause %(number)s") % {"number": formula} if "." in formula else f"({formula})"


def formulas_text(formulas: Iterable[str]) -> str:
    return ", ".join(map(formula_text, sorted(formulas, key=lambda formula: formula.zfill(2))))


def inputs_in_words(inputs: dict[str, Any]) -> dict[str, str]:
    """Each value by its place in words, so that two variants match by the names of their parts."""

    def walk(value: Any, path: Path) -> Iterator[tuple[Path, str]]:
        if isinstance(value, dict) or (isinstance(value, list) and isinstance(value[0], dict)):
            for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
                yield from walk(inner, (*path, step))
        elif path[-1] != "name":
            yield path, "; ".join(map(text, value)) if isinstance(value, list) else text(value)

    def text(value: object) -> str:
        return (
            digits.precise(value, 12) if isinstance(value, float) else str(labels.CHOICES.get(str(value), shown(value)))
        )

    return {labels.place(inputs, path): words for path, words in walk(inputs, ())}


@dataclass(frozen=True)
class MachineReport:
    result: Predicted

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return plain(self.result.machine)

    @cached_property
    def influences(self) -> list[Influence]:
        return influences(self.result.machine)

    @property
    def tone(self) -> str:
        return TONES[self.result.meets_requirement]

    @property
    def verdict(self) -> StrOrPromise:
        return VERDICTS[self.result.meets_requirement]

    @property
    def sentence(self) -> str:
        opening = {
            True: _("The machine meets its requirement, with a predicted MTBF of %(mtbf)s h."),
            False: _("The machine does not meet its requirement: its predicted MTBF is %(mtbf)s h."),
            None: _("The predicted MTBF is %(mtbf)s h; no requirement is given."),
        }[self.result.meets_requirement] % {"mtbf": digits.hours(self.result.mtbf_hours)}
        weakest = self.result.shares("part")[0]
        values = {"part": part_name(weakest.name), "share": percent(weakest.share)}
        return " ".join([opening, _("The weakest part is %(part)s, with %(share)s of the risk.") % values])

    @property
    def figures(self) -> list[tuple[str, str]]:
        result, machine = self.result, self.result.machine
        time = {"hours": digits.precise(machine.calculation_time_h)}
        figures = [
            (_("MTBF, h"), digits.hours(result.mtbf_hours)),
            (_("Probability of no failure in %(hours)s h") % time, digits.survival(result.failure_probability)),
            (_("Failure probability in %(hours)s h") % time, significant(result.failure_probability)),
        ]
        for label, required, meets in (
            (_("Required probability: %(verdict)s"), machine.required_survival_probability, result.meets_probability),
            (_("Required MTBF, h: %(verdict)s"), machine.required_mtbf_h, result.meets_mtbf),
        ):
            if required is not None:
                value = shown(int(required)) if required.is_integer() else digits.precise(required, 12)
                figures.append((label % {"verdict": VERDICTS[meets]}, value))
        return figures

    @property
    def remarks(self) -> list[str]:
        return [
            REMARKS[remark.code]
            % {"part": part_name(remark.part), **{name: significant(v) for name, v in remark.values.items()}}
            for remark in self.result.remarks
        ]

    @property
    def inferred_note(self) -> str:
        message = _("The result rests on formulas inferred from a damaged copy of the standard: %(formulas)s.")
        return message % {"formulas": formulas_text(self.result.inferred)} if self.result.inferred else ""

    @property
    def weakest(self) -> Bars:
        bars = [Bar(part_name(s.name), s.share, significant(100 * s.share)) for s in self.result.shares("part")[:12]]
        return Bars("weakest", "", bars, _("Share of the risk of failure, percent"))

    @property
    def parts_chart(self) -> str:
        return as_svg(self.weakest)

    def opening(self) -> list[Block]:
        caution = Text(joined([AIRCRAFT_RATES, self.inferred_note]), "note")
        return [answer(self.sentence), Facts(self.figures, prominent=True), *map(notice, self.remarks), caution]

    def results(self) -> list[Block]:
        return [
            heading(_("The weakest parts")),
            self.weakest,
            self.parts,
            *titled(_("The inputs that matter most"), self.sensitivity),
            *titled(_("By failure mode"), self.modes),
            *titled(_("By effect"), self.effects),
            Folded(_("By assembly"), [self.assemblies]),
            Folded(_("Every intermediate value"), [self.working]),
        ]

    def _shares(self, by: Grouping, title: str, names: Mapping[str, StrOrPromise]) -> Table[Share]:
        columns: list[Column[Share]] = [
            Column(title, lambda row: str(names.get(row.name, row.name))),
            Column(_("Failure probability"), lambda row: row.failure_probability, numeric=True),
            Column(_("Rate, 1/h"), lambda row: row.rate_per_h, numeric=True),
            Column(_("Share"), lambda row: row.share, text=lambda row: digits.share(row.share), numeric=True),
            Column(_("Inferred formulas"), lambda row: formulas_text(row.inferred)),
        ]
        return Table(f"by-{by}", columns, self.result.shares(by), page_size=WHOLE)

    @property
    def parts(self) -> Table[Share]:
        return self._shares("part", pgettext("of a machine", "Part"), OWN_PARTS)

    @property
    def assemblies(self) -> Table[Share]:
        return self._shares("assembly", _("Assembly"), ASSEMBLIES)

    @property
    def modes(self) -> Table[Share]:
        return self._shares("mode", _("Failure mode"), MODES)

    @property
    def effects(self) -> Table[Share] | None:
        stated = any(risk.effect for risk in self.result.risks)
        return self._shares("effect", _("Effect"), {"": _("(not stated)")}) if stated else None

    @property
    def sensitivity(self) -> Table[Influence]:
        def moved(change: float | None, to: float) -> str:
            if change is None:
                return _("out of range")
            return _("%(change)s at %(value)s") % {"change": digits.change(change), "value": digits.precise(to, 4)}

        columns: list[Column[Influence]] = [
            Column(_("Input"), lambda row: labels.place(self.inputs, row.path)),
            Column(_("Value"), lambda row: row.value, text=lambda row: digits.precise(row.value), numeric=True),
            Column(
                _("MTBF if lower"),
                lambda row: row.change_when_lowered,
                text=lambda row: moved(row.change_when_lowered, row.lowered),
                numeric=True,
            ),
            Column(
                _("MTBF if higher"),
                lambda row: row.change_when_raised,
                text=lambda row: moved(row.change_when_raised, row.raised),
                numeric=True,
            ),
        ]
        return Table("sensitivity", columns, self.influences[:MOST_INFLUENCES])

    @property
    def working(self) -> Table[Step]:
        def value(step: Step) -> str:
            return digits.precise(step.value, 12 if step.quantity == "P" else 6)

        columns: list[Column[Step]] = [
            Column(pgettext("of a machine", "Part"), lambda step: part_name(step.part)),
            Column(_("Calculated quantity"), lambda step: str(QUANTITIES[step.quantity])),
            Column(_("Value"), lambda step: step.value, text=value, numeric=True),
            Column(_("Formula"), lambda step: formula_text(step.formula)),
            Column(_("Inferred formulas"), lambda step: formulas_text(step.inferred) or NOTHING),
        ]
        return Table("working", columns, self.result.steps, page_size=WHOLE)

    @property
    def given(self) -> Table[tuple[str, str]]:
        columns: list[Column[tuple[str, str]]] = [
            Column(_("Input"), lambda row: row[0]),
            Column(_("Value"), lambda row: row[1], numeric=True),
        ]
        return Table("inputs", columns, list(inputs_in_words(self.inputs).items()), page_size=WHOLE)
