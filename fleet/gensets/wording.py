from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from fleet.gensets.norms import NormCheck
from fleet.indicators.wording import caveats, mtbf_text, restoration_text
from fleet.register.models import TimeBasis
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table

VERDICTS = {
    "meets": _("meets"),
    "fails": _("fails"),
    "no_failures": _("no failures"),
    "no_data": _("no data"),
    "no_norm": _("no norm"),
}
EVIDENCE = {"shown_above": _("shown above"), "shown_below": _("shown below"), "undecided": _("undecided")}
TONES = {"meets": "good", "fails": "bad", "shown_above": "good", "shown_below": "bad"}


def _notes(check: NormCheck) -> str:
    notes = caveats(check.figures)
    if check.figures.time_basis != TimeBasis.RUNNING:
        notes.append(str(_("the norm needs running hours")))
    if check.norm and "restoration_hours" in check.norm.inferred:
        notes.append(str(_("restoration norm inferred")))
    return ", ".join(notes)


def norms_table(checks: Sequence[NormCheck]) -> Table[NormCheck]:
    columns: list[Column[NormCheck]] = [
        Column(_("Genset"), lambda c: c.unit),
        Column(_("Failures"), lambda c: c.figures.tally.failures, link=lambda c: c.figures.records_url, numeric=True),
        Column(
            _("MTBF (90 % interval)"),
            lambda c: c.mtbf and c.mtbf.estimate,
            text=lambda c: mtbf_text(c.mtbf),
            link=lambda c: c.figures.records_url,
            numeric=True,
        ),
        Column(
            _("Norm, h"),
            lambda c: c.norm and c.norm.mtbf_hours,
            text=lambda c: whole(c.norm.mtbf_hours if c.norm else None),
            numeric=True,
        ),
        Column(_("Verdict"), lambda c: VERDICTS[c.mtbf_verdict], tone=lambda c: TONES.get(c.mtbf_verdict, "")),
        Column(_("Evidence"), lambda c: EVIDENCE[c.mtbf_evidence], tone=lambda c: TONES.get(c.mtbf_evidence, "")),
        Column(
            _("Mean restoration"),
            lambda c: c.figures.mean_restoration_hours,
            text=lambda c: restoration_text(c.figures),
            numeric=True,
        ),
        Column(_("Restoration norm, h"), lambda c: c.norm and c.norm.restoration_hours, numeric=True),
        Column(
            _("Restoration verdict"),
            lambda c: VERDICTS[c.restoration_verdict],
            tone=lambda c: TONES.get(c.restoration_verdict, ""),
        ),
        Column(_("Notes"), _notes),
    ]
    empty = _("No gensets here. A genset is an item with an engine type; its power chooses the norm.")
    return Table("gensets", columns, checks, empty=empty)
