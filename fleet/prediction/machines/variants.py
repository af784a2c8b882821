"""Two designs side by side (OST 1 00151-88, 1.2)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from fleet.blocks.kinds import Bar, Bars, Block, Text, heading, titled
from fleet.prediction import digits
from fleet.prediction.machines.report import AIRCRAFT_RATES, WHOLE, MachineReport, inputs_in_words, part_name
from fleet.prediction.models import Prediction
from fleet.prediction.services import result_of
from fleet.web.numbers import NOTHING, significant
from fleet.web.tables import Column, Table

Row = tuple[str, Any, Any]


@dataclass(frozen=True)
class Variants:
    first: Prediction
    second: Prediction

    @cached_property
    def reports(self) -> tuple[MachineReport, MachineReport]:
        return MachineReport(result_of(self.first)), MachineReport(result_of(self.second))

    @property
    def sentence(self) -> str:
        before, after = (report.result.mtbf_hours for report in self.reports)
        return _(
            "“%(second)s” has a predicted MTBF of %(after)s h, against %(before)s h for “%(first)s”: %(change)s."
        ) % {
            "first": self.first,
            "second": self.second,
            "before": digits.hours(before),
            "after": digits.hours(after),
            "change": digits.change(after / before - 1),
        }

    def _columns(self, title: str) -> list[Column[Row]]:
        return [
            Column(title, lambda row: row[0]),
            Column(self.first.name, lambda row: row[1], numeric=True),
            Column(self.second.name, lambda row: row[2], numeric=True),
        ]

    @property
    def figures(self) -> Table[Row]:
        first, second = (
            {
                _("MTBF, h"): digits.hours(report.result.mtbf_hours),
                _("Calculation time t, h"): digits.precise(report.result.machine.calculation_time_h),
                _("Probability of no failure P(t)"): digits.survival(report.result.failure_probability),
                _("Failure probability Q(t)"): significant(report.result.failure_probability),
                _("Against its requirement"): str(report.verdict),
            }
            for report in self.reports
        )
        return Table(
            "variants", self._columns(_("Result")), [(name, first[name], second[name]) for name in first], plain=True
        )

    @cached_property
    def _rates(self) -> list[Row]:
        first, second = ({s.name: s.rate_per_h for s in report.result.shares("part")} for report in self.reports)
        return [(part_name(part), first.get(part), second.get(part)) for part in first | second]

    @property
    def parts(self) -> Table[Row]:
        def change(row: Row) -> float | None:
            return row[2] / row[1] - 1 if row[1] and row[2] is not None else None

        def change_text(row: Row) -> str:
            return digits.change(share) if (share := change(row)) else NOTHING

        columns = [
            *self._columns(_("Failures per hour")),
            Column(_("Difference"), change, text=change_text, numeric=True),
        ]
        return Table("rates", columns, self._rates, page_size=WHOLE)

    @property
    def chart(self) -> Bars:
        bars = [
            Bar(label, 1e6 * (rate or 0), significant(1e6 * (rate or 0)), tone=tone)
            for part, *rates in sorted(self._rates, key=lambda row: -max(row[1] or 0, row[2] or 0))[:10]
            for label, rate, tone in zip(
                (f"{part}: {self.first.name}", f"{part}: {self.second.name}"), rates, ("muted", ""), strict=True
            )
        ]
        return Bars("rates-chart", "", bars, _("Failures per million hours"))

    def blocks(self) -> list[Block]:
        return [
            self.figures,
            *titled(_("What differs"), self.differences),
            heading(_("Part by part")),
            self.chart,
            self.parts,
            Text(AIRCRAFT_RATES, "note"),
            *(Text(note, "muted") for note in self.notes),
        ]

    @property
    def differences(self) -> Table[Row]:
        first, second = (inputs_in_words(report.inputs) for report in self.reports)
        rows = [(at, first.get(at), second.get(at)) for at in first | second if first.get(at) != second.get(at)]
        return Table("differences", self._columns(_("Input")), rows, _("The inputs are the same."), WHOLE)

    @property
    def notes(self) -> list[str]:
        return [
            f"{prediction}: {note}"
            for prediction, report in zip((self.first, self.second), self.reports, strict=True)
            for note in filter(None, [*report.remarks, report.inferred_note])
        ]
