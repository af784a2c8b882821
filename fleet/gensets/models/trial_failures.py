from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.gensets.models.base import Classed, Faults, amount, choice, line, not_in_future, prose
from fleet.gensets.models.trial_logs import Timed
from fleet.gensets.models.trial_setup import TrialPart, TrialSet


class TrialFailure(Timed, Classed):
    """A row of Form 1. Each standard classes it for itself, and neither class follows from the other."""

    class Onset(models.TextChoices):
        SUDDEN = "sudden", _("sudden")
        GRADUAL = "gradual", _("gradual")

    class Extent(models.TextChoices):
        COMPLETE = "complete", _("complete")
        PARTIAL = "partial", _("partial")

    class Origin(models.TextChoices):
        DESIGN = "design", _("design")
        MANUFACTURING = "manufacturing", _("manufacturing")
        WEAR = "wear", _("natural wear or ageing")
        OTHER = "other", _("other: see the cause")

    class Severity(models.TextChoices):
        COUNTED = "counted", _("not minor, counted")
        MINOR = "minor", _("minor")
        NOT_COUNTED = "not_counted", _("not minor, but not counted")

    page: ClassVar[str] = "gensets:trial-failures"

    genset = models.ForeignKey(TrialSet, models.RESTRICT, related_name="failures", verbose_name=_("set"))
    removed_at = models.DateTimeField(_("removed, UTC"), null=True, blank=True, validators=[not_in_future])
    part = line(_("failed part"))
    symptom = models.CharField(_("symptom"), max_length=200)
    cause = line(_("cause"))
    simulated = models.BooleanField(_("introduced on purpose, for the maintainability test"), default=False)
    trial_part = models.ForeignKey(
        TrialPart,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("part in the allocation"),
        help_text=_("Needed for every failure once simulated ones are used."),
    )
    search_hours = amount(_("search time, h"), help_text=_("Without waiting for parts, materials or tools."))
    removal_hours = amount(_("removal time, h"))
    secondary_hours = amount(_("time on a secondary failure that the repairers caused, h"))
    downtime_hours = amount(_("total downtime, h"))
    onset = choice(_("onset"), Onset)
    extent = choice(_("extent"), Extent)
    origin = choice(pgettext_lazy("of a failure", "origin"), Origin)
    effort = line(_("labour and cost of removal"))
    persistence = line(_("persistence of the inoperable state"))
    proposals = prose(_("staff's remarks and proposals for prevention"))

    severity = choice(_("class under JB/T"), Severity)
    severity_name = line(_("name of the agreed class"))
    severity_reason = line(_("reason for the class"))
    repair_hours = amount(_("repair time as agreed under JB/T, h"))

    class Meta:
        verbose_name = _("failure on trial")
        verbose_name_plural = _("failures on trial")
        ordering = ["at", "pk"]

    @property
    def restoration_hours(self) -> float | None:
        """GOST R 53176-2008, 5.2.3.6."""
        if self.search_hours is None or self.removal_hours is None:
            return None
        return self.search_hours + self.removal_hours + (self.secondary_hours or 0)

    def counts_for(self, indicator: str) -> bool:
        return super().counts_for(indicator) and (indicator == "restoration" or not self.simulated)

    def faults(self) -> Faults:
        trial = self.genset.trial
        yield from self.timing_faults()
        if not self.simulated:
            yield from super().faults()
            if trial.under_gost and not self.criterion:
                yield "criterion", _("Say which failure criterion is met, or that none is.")
            if not trial.under_gost and not self.severity:
                yield "severity", _("Class the failure as agreed. The standard's own classes are not available.")
        elif trial.under_gost and not self.trial_part:
            yield "trial_part", _("A simulated failure belongs to one of the parts listed in the plan.")
        if self.severity in (self.Severity.MINOR, self.Severity.NOT_COUNTED) and not self.severity_reason:
            yield "severity_reason", _("Say why the failure is not counted.")
        if self.trial_part and self.trial_part.trial_id != trial.pk:
            yield "trial_part", _("This belongs to another trial.")
        if self.removed_at and self.removed_at < self.at:
            yield "removed_at", _("The failure is removed before it occurs.")
        if (self.search_hours is None) != (self.removal_hours is None):
            yield "removal_hours", _("Give both the search time and the removal time, or neither. 0 is a time.")
        if self.downtime_hours is not None and self.downtime_hours + 1e-6 < (self.restoration_hours or 0):
            yield "downtime_hours", _("The downtime is shorter than the search and the removal together.")
