"""The analysis of one table, in the form that the page, the PDF, the workbook and the terminal all print."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from fleet.analysis import curves
from fleet.blocks.kinds import Beside, Block, Curves, Facts, Folded, Text, answer, heading, notice
from fleet.blocks.printing import to_pdf, to_workbook
from fleet.files.reading import Options
from fleet.indicators import life_wording
from fleet.indicators.life_wording import age_heading, amount, estimate_column, estimate_text, total
from fleet.methods.estimates import Estimate, Floats, finite
from fleet.methods.life import analyse_lives
from fleet.methods.recurrence import analyse_recurrence
from fleet.spares.demand_file import analyse_demand
from fleet.web.numbers import percent, whole
from fleet.web.tables import Column, Table
from fleet.workbench.samples import read_histories, read_lives

MOST_ROWS_SHOWN = 500


class Section(NamedTuple):
    title: str
    table: Table[Any]
    detail: bool = False  # folded away on the page, and printed in the terminal on request


class Report(ABC):
    """Building one raises `Refused` for a bad file."""

    sentence: str
    notes: list[str]
    confidence: float | None = None  # of the intervals in brackets

    @abstractmethod
    def figures(self) -> list[tuple[str, str]]: ...

    @abstractmethod
    def charts(self) -> list[Curves]: ...

    @abstractmethod
    def sections(self) -> list[Section]: ...

    @abstractmethod
    def method(self) -> str: ...

    def blocks(self, most_rows: int | None = MOST_ROWS_SHOWN) -> list[Block]:
        blocks: list[Block] = [answer(self.sentence), *map(notice, self.notes)]
        if charts := self.charts():
            blocks.append(Beside(charts))
        blocks.append(Facts(self.figures()))
        for title, table, detail in self.sections():
            shown: list[Block] = [replace(table, rows=table.rows[:most_rows], page_size=MOST_ROWS_SHOWN)]
            if most_rows and len(table.rows) > most_rows:
                remark = _("These are the first %(shown)s of %(all)s rows. The Excel file has them all.")
                shown.append(Text(remark % {"shown": whole(most_rows), "all": whole(len(table.rows))}, "muted"))
            blocks += [Folded(title, shown)] if detail else [heading(title), *shown]
        return [*blocks, Text(self.method(), "method")]

    def pdf(self, title: object, source: str) -> bytes:
        return to_pdf(title, self.blocks(), header=source)

    def xlsx(self, title: object, source: str) -> bytes:
        return to_workbook([str(title), source], self.blocks(most_rows=None), summary_first=True)


class LifeReport(Report):
    def __init__(
        self, name: str, content: bytes, *, confidence: float = 0.9, decimal: str = "", shape: float | None = None
    ) -> None:
        lives, rows = read_lives(name, content, Options(decimal=decimal))
        self.unit, self.analysis = rows.unit, analyse_lives(lives, confidence=confidence, shape=shape)
        self.confidence = confidence
        self.sentence = life_wording.life_sentence(self.analysis, self.unit)
        self.notes = [*life_wording.note_texts(self.analysis.notes), *rows.notes]

    def figures(self) -> list[tuple[str, str]]:
        lives = self.analysis.lives
        return [
            (_("Failed"), whole(lives.failures)),
            (_("Still running"), whole(lives.size - lives.failures)),
            (_("Time watched"), total(lives.exposure, self.unit)),
            (_("MTBF at a constant rate"), estimate_text(self.analysis.mtbf, self.unit)),
        ]

    def charts(self) -> list[Curves]:
        if not len(self.analysis.kaplan_meier.time) or not self.analysis.mtbf:
            return []
        survival = curves.survival(self.analysis, _("Still running at each age"), self.unit, every_law=True)
        return [survival, *curves.probability_plot(self.analysis, self.unit)]

    def steps(self) -> list[dict[str, Any]]:
        return _steps(self.analysis.kaplan_meier, "survival", "lower", "upper")

    def sections(self) -> list[Section]:
        columns = [*_step_columns(self.unit), estimate_column(_("Share still running"), _figure("survival"))]
        return [
            Section(_("Life laws"), life_wording.fits_table(self.analysis, self.unit)),
            Section(_("Kaplan-Meier table"), Table("survival", columns, self.steps(), _("Nothing has failed.")), True),
        ]

    def method(self) -> str:
        return _(
            "Intervals are two-sided at %(level)s. Laws are fitted by maximum likelihood, counting the lives still "
            "running and those that entered late, with likelihood-ratio bounds widened for few failures. A Weibull "
            "shape shown to be above 1 means wear-out. The exponential mean is formula 2 of RD 31.22.02-83 with "
            "each survivor's own age; it overstates the life of parts that wear out. "
            "For the lognormal law, the shape is σ and the scale the "
            "median. Points near a straight line on the probability plot mean that the Weibull law suits."
        ) % {"level": percent(self.analysis.confidence)}


class RecurrentReport(Report):
    def __init__(
        self, name: str, content: bytes, *, confidence: float = 0.9, decimal: str = "", ahead: float | None = None
    ) -> None:
        """`ahead` is how much longer each machine will run; without it, about a tenth of the longest record."""
        histories, rows = read_histories(name, content, Options(decimal=decimal))
        self.unit, self.analysis = rows.unit, analyse_recurrence(histories, confidence=confidence)
        ages = np.array([history.end for history in histories])
        self.longest = float(ages.max())
        self.ahead = ahead or float(f"{self.longest / 10:.1g}")
        self.expected = fit.expected(ages, self.ahead) if (fit := self.analysis.power_law) else None
        self.confidence = confidence
        self.sentence = life_wording.recurrence_sentence(self.analysis, self.unit)
        self.notes = [*life_wording.note_texts(self.analysis.notes), *rows.notes]

    def figures(self) -> list[tuple[str, str]]:
        figures = [(_("Machines"), whole(self.analysis.machines)), (_("Failures"), whole(self.analysis.failures))]
        if fit := self.analysis.power_law:
            ahead = _("Failures expected if each runs %(period)s more") % {"period": amount(self.ahead, self.unit)}
            figures += [
                (_("Power-law shape"), estimate_text(fit.shape)),
                (_("Power-law scale"), estimate_text(fit.scale, self.unit)),
                (ahead, estimate_text(self.expected)),
            ]
        return figures

    def charts(self) -> list[Curves]:
        if not self.analysis.failures or not self.longest:
            return []
        return [curves.mean_cumulative(self.analysis, self.longest, self.unit)]

    def steps(self) -> list[dict[str, Any]]:
        return _steps(self.analysis.mcf, "value", "se", "lower", "upper", "large_sample_lower", "large_sample_upper")

    def sections(self) -> list[Section]:
        columns = [
            *_step_columns(self.unit),
            estimate_column(_("Failures per machine"), _figure("value")),
            Column(_("Robust standard error"), lambda step: step["se"], numeric=True),
        ]
        steps = Table("mcf", columns, self.steps(), _("Nothing has failed."))
        return [
            Section(_("Tests of trend"), life_wording.trend_table(self.analysis)),
            Section(_("Mean cumulative function"), steps, True),
        ]

    def method(self) -> str:
        return _(
            "Intervals are two-sided at %(level)s. The mean cumulative function assumes no law. Its interval allows "
            "for machines that differ, and is wider than the textbooks' large-sample one, which is too narrow for "
            "few machines or failures. The power law expects (age / scale)^shape failures by each age, so a shape "
            "above 1 means worsening. The interval of the expected failures is that of their average: the count "
            "that comes scatters around it."
        ) % {"level": percent(self.analysis.confidence)}


class DemandReport(Report):
    def __init__(self, name: str, content: bytes, *, months: int = 12, guarantee: float = 0.9) -> None:
        self.analysis = analyse_demand(name, content, months=months, guarantee=guarantee)
        self.sentence, self.notes = self.analysis.sentence, list(self.analysis.notes)

    def figures(self) -> list[tuple[str, str]]:
        return []

    def charts(self) -> list[Curves]:
        return []

    def sections(self) -> list[Section]:
        return [Section(_("Stock by part"), self.analysis.table())]

    def method(self) -> str:
        return _(
            "The recommended stock comes from a forecast that allows for lumpy demand and for a rate that is "
            "uncertain. Formula 12 of RD 31.22.02-83 takes the average demand as known and steady, so its stock "
            "runs out more often than it promises."
        )


def _steps(curve: object, *names: str) -> list[dict[str, Any]]:
    columns: dict[str, Floats] = {name: getattr(curve, name) for name in ("time", "at_risk", "failures", *names)}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, map(finite, row), strict=True)) for row in rows]


def _step_columns(unit: str) -> list[Column[Any]]:
    return [
        Column(age_heading(unit), lambda step: step["time"], lambda step: _as_given(step["time"]), numeric=True),
        Column(_("Watched"), lambda step: round(step["at_risk"]), numeric=True),
        Column(_("Failures"), lambda step: round(step["failures"]), numeric=True),
    ]


def _as_given(age: float) -> str:
    return whole(age) if age.is_integer() else number_format(age, force_grouping=True)


def _figure(name: str) -> Callable[[dict[str, Any]], Estimate]:
    return lambda step: Estimate(step[name], step["lower"], step["upper"])
