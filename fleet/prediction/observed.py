"""Predicted against observed, and the correction factor that follows (OST 1 00151-88, formula 89)."""

from dataclasses import dataclass
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.accounts.scoping import Viewer
from fleet.indicators.figures import Indicator
from fleet.indicators.wording import caveats, mtbf_text
from fleet.methods import rates
from fleet.prediction import digits
from fleet.prediction.diagrams.assessment import assess
from fleet.prediction.field_records import FieldRecord, field_record, model_label
from fleet.prediction.models import BlockDiagram, Prediction
from fleet.prediction.services import result_of
from fleet.register.models import TimeBasis
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.web.numbers import NOTHING, interval, significant, whole
from fleet.web.tables import Column, Table

VERDICTS = {
    "worse": gettext_lazy("fails more often than predicted"),
    "better": gettext_lazy("fails less often than predicted"),
    "undecided": gettext_lazy("no difference is shown"),
    "no_data": gettext_lazy("no running hours"),
    "no_prediction": gettext_lazy("the diagram gives no MTBF"),
}
TONES = {"worse": "bad", "better": "good"}


@dataclass(frozen=True)
class Comparison:
    calculation: Prediction | BlockDiagram
    predicted_mtbf_hours: float | None  # before any correction factor
    record: FieldRecord | None
    corrected: bool = False
    circular: bool = False  # the prediction itself takes a rate from this model's record

    @property
    def observed(self) -> Indicator | None:
        """A prediction is in running hours, so calendar hours cannot check it."""
        return self.record.figures if self.record and self.record.figures.time_basis == TimeBasis.RUNNING else None

    @property
    def subject(self) -> str:
        return model_label(self.calculation.model, self.calculation.part) if self.calculation.model else ""

    @property
    def expected_failures(self) -> float | None:
        return (
            self.observed.tally.hours / self.predicted_mtbf_hours
            if self.observed and self.predicted_mtbf_hours
            else None
        )

    @cached_property
    def factor(self) -> rates.Rate | None:
        if not (self.observed and self.expected_failures):
            return None
        return rates.rate(self.observed.tally.failures, self.expected_failures)

    @property
    def correction_factor(self) -> float | None:
        """None without failures, when there is only an upper bound."""
        return (self.factor.estimate or None) if self.factor else None

    @property
    def verdict(self) -> str:
        if not self.factor:
            return "no_data" if self.predicted_mtbf_hours else "no_prediction"
        return "worse" if self.factor.lower > 1 else "better" if self.factor.upper < 1 else "undecided"

    @property
    def factor_text(self) -> str:
        if not self.factor:
            return NOTHING
        if not self.factor.estimate:
            return _("at most %(value)s") % {"value": significant(self.factor.upper)}
        return f"{significant(self.factor.estimate)} ({interval(self.factor.lower, self.factor.upper)})"

    @property
    def sentence(self) -> str:
        if not self.predicted_mtbf_hours:
            return _("The diagram gives no MTBF yet to set against the service of %(model)s.") % {"model": self.subject}
        if not self.observed:
            return _("No running hours are reported for %(model)s yet.") % {"model": self.subject}
        return _(
            "%(model)s: %(verdict)s. Its MTBF in service is %(observed)s against %(predicted)s h calculated, "
            "so the correction factor is %(factor)s."
        ) % {
            "model": self.subject,
            "verdict": VERDICTS[self.verdict],
            "observed": mtbf_text(self.observed.mtbf),
            "predicted": digits.hours(self.predicted_mtbf_hours),
            "factor": self.factor_text,
        }

    @property
    def caveats(self) -> list[str]:
        circular = [_("not independent: the diagram uses this record")] if self.circular else []
        corrected = [_("calculated without its correction factors")] if self.corrected else []
        return [*(caveats(self.observed) if self.observed else []), *corrected, *circular]

    @property
    def notes(self) -> list[str]:
        own = [_("Mind: %(caveats)s.") % {"caveats": ", ".join(self.caveats)}] if self.caveats else []
        return [*own, *(self.record.notes if self.record else [])]


def compare(
    calculation: Prediction | BlockDiagram, viewer: Viewer, selection: Selection | None = None
) -> Comparison | None:
    """None unless the calculation is tied to a model."""
    if not calculation.model:
        return None
    try:
        record = field_record(calculation.model, calculation.part, viewer, selection)
    except ValidationError:  # The part has gone from the register.
        record = None
    if isinstance(calculation, Prediction):
        result = result_of(calculation)
        corrected = any(risk.correction_factor != 1 for risk in result.risks)
        return Comparison(calculation, 1 / result.calculated_rate_per_h, record, corrected=corrected)
    assessment = assess(calculation, viewer)
    circular = any(entry.block.model == calculation.model_id for entry in assessment.entries.values())
    return Comparison(calculation, assessment.mtbf_hours, record, circular=circular)


def comparisons(scope: Scope, viewer: Viewer) -> list[Comparison]:
    """Of every calculation tied to a model of the scope, the largest correction factor first."""
    found = []
    for kind in (Prediction, BlockDiagram):
        tied = kind.objects.exclude(model=None).select_related("model__manufacturer")
        if scope.model_ids is not None:
            tied = tied.filter(model__in=scope.model_ids - {None})
        found += [row for calculation in tied if (row := compare(calculation, viewer, scope.selection))]
    return sorted(found, key=lambda row: (row.verdict != "worse", -row.factor.estimate if row.factor else 1))


def comparison_table(rows: list[Comparison]) -> Table[Comparison]:
    def records(row: Comparison) -> str | None:
        return row.observed.records_url if row.observed else None

    columns: list[Column[Comparison]] = [
        Column(_("Calculation"), lambda row: row.calculation.name, link=lambda row: row.calculation.get_absolute_url()),
        Column(_("Model"), lambda row: row.subject),
        Column(
            _("Calculated MTBF, h"),
            lambda row: row.predicted_mtbf_hours,
            text=lambda row: digits.hours(row.predicted_mtbf_hours) if row.predicted_mtbf_hours else NOTHING,
            numeric=True,
        ),
        Column(
            _("MTBF in service"),
            lambda row: row.observed and row.observed.mtbf and row.observed.mtbf.estimate,
            text=lambda row: mtbf_text(row.observed.mtbf if row.observed else None),
            link=records,
            numeric=True,
        ),
        Column(
            _("Failures"),
            lambda row: row.observed and row.observed.tally.failures,
            text=lambda row: whole(row.observed.tally.failures if row.observed else None),
            link=records,
            numeric=True,
        ),
        Column(_("Expected"), lambda row: row.expected_failures, numeric=True),
        Column(
            _("Correction factor"),
            lambda row: row.correction_factor,
            text=lambda row: row.factor_text,
            numeric=True,
            exported_with=[
                (_("Lower bound"), lambda row: row.factor and row.factor.lower),
                (_("Upper bound"), lambda row: row.factor and row.factor.upper),
            ],
        ),
        Column(_("Verdict"), lambda row: str(VERDICTS[row.verdict]), tone=lambda row: TONES.get(row.verdict, "")),
        Column(_("Notes"), lambda row: ", ".join(row.caveats)),
    ]
    return Table("predicted-and-observed", columns, rows)
