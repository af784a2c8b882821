"""What a trial is run on and measured with."""

from typing import ClassVar

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import Faults, GensetRecord, amount, line, within
from fleet.gensets.models.trials import Trial
from fleet.register.names import name_key


class TrialSet(GensetRecord):
    owner_field: ClassVar[str] = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="sets", verbose_name=_("trial"))
    name = models.CharField(_("name"), max_length=50, help_text=_("As the log calls it, such as A."))
    serial = line(_("serial number"))
    made = line(
        _("year and month of make"),
        validators=[RegexValidator(r"^\d{4}-(0[1-9]|1[0-2])$", _("Write the year and month as in 2025-03."))],
    )
    spare = models.BooleanField(_("a spare"), default=False)
    replaces = models.OneToOneField(
        "self", models.RESTRICT, null=True, blank=True, related_name="+", verbose_name=_("takes the place of")
    )
    inherits_hours = models.BooleanField(_("carries on that set's hours and failures"), null=True, blank=True)
    fuel_at_start = amount(_("fuel consumption at rated duty at the start, kg/h"))
    fuel_at_end = amount(_("fuel consumption at rated duty at the end, kg/h"))

    class Meta:
        verbose_name = _("set on trial")
        verbose_name_plural = _("sets on trial")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def faults(self) -> Faults:
        if any(name_key(other.name) == name_key(self.name) for other in self.trial.sets.exclude(pk=self.pk)):
            yield "name", _("The trial already has a set of this name.")
        if self.replaces:
            if self.replaces.trial_id != self.trial_id or (self.pk and self.replaces.pk >= self.pk):
                yield "replaces", _("Choose a set of this trial that was entered before this one.")
            if not self.spare:
                yield "spare", _("Only a spare takes the place of another set.")
            if self.inherits_hours is None and not self.trial.under_gost:
                yield "inherits_hours", _("The standard does not say. Give what was agreed.")


class Instrument(GensetRecord):
    class Quantity(models.TextChoices):
        VOLTAGE = "voltage", _("voltage")
        CURRENT = "current", _("current")
        FREQUENCY = "frequency", _("frequency")
        POWER = "power", _("power")
        POWER_FACTOR = "power_factor", _("power factor")
        DIGITAL = "digital", _("combined digital meter")
        AMBIENT = "ambient", _("ambient conditions")
        TIMER = "timer", _("timer")
        RIG = "rig", _("test rig")

    owner_field: ClassVar[str] = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="instruments", verbose_name=_("trial"))
    name = models.CharField(_("name and number"), max_length=200)
    quantity = models.CharField(_("measures"), max_length=20, choices=Quantity)
    tolerance = amount(
        _("tolerance"), 0, 100, help_text=_("In percent; for a digital meter, in counts of the last digit.")
    )
    calibrated_until = models.DateField(_("calibration valid until"), null=True, blank=True)
    confirmed = models.BooleanField(_("a power-factor meter of up to 1.0 % is agreed"), default=False)

    class Meta:
        verbose_name = _("instrument")
        verbose_name_plural = _("instruments")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class TrialPart(GensetRecord):
    """One of the parts among which simulated failures are shared (GOST R 53176-2008, 5.2.3.5)."""

    owner_field: ClassVar[str] = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="parts", verbose_name=_("trial"))
    name = models.CharField(_("name"), max_length=200)
    failure_rate = models.FloatField(
        _("failure rate, per hour"),
        validators=within(1e-12),
        help_text=_("Only the proportions matter, so counts of failures on similar sets will do as well."),
    )

    class Meta:
        verbose_name = _("part of a set on trial")
        verbose_name_plural = _("parts of sets on trial")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class SetEntry(GensetRecord):
    """A line of one set's log. `page` is the route of the trial's page that lists it."""

    owner_field: ClassVar[str] = "genset"
    page: ClassVar[str] = "gensets:trial-log"

    genset: "models.ForeignKey[TrialSet, TrialSet]"

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(self.page, args=[self.genset.trial_id])
