"""What the office records about gensets in service (GOST R 53176-2008, 4.3, 4.4, 5.2.1.10 and 5.3)."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import Classed, Closable, Faults, GensetRecord, amount, line, prose, within
from fleet.register.models import EquipmentModel, Installation
from fleet.reports.models import FailureAct


class Declaration(GensetRecord):
    """What the maker declares for a model, or for one unit. No test or estimator exists for these."""

    model = models.OneToOneField(EquipmentModel, models.CASCADE, null=True, blank=True, verbose_name=_("model"))
    installation = models.OneToOneField(
        Installation,
        models.CASCADE,
        null=True,
        blank=True,
        verbose_name=_("or one genset"),
        help_text=_("A genset's own declaration takes the place of its model's."),
    )
    source = models.CharField(_("source"), max_length=200)
    storage_life_years = amount(_("90 % storage life in service, years"), 0, 100)
    packed_life_years = amount(_("storage life in the maker's packing, years"), 0, 100)
    packed_life_norm_years = amount(
        _("required storage life in packing, years"), 0, 100, help_text=_("Set for each type under GOST 26363.")
    )
    overhaul_hours = amount(_("the set's assigned life to overhaul, h"))
    engine_overhaul_hours = amount(_("the engine's assigned life to overhaul, h"))
    engine_lives = models.PositiveSmallIntegerField(
        _("engine lives that the customer requires"), default=1, choices=[(n, str(n)) for n in (1, 2, 3)]
    )
    power_quality_limits = prose(_("power quality limits (4.6)"))
    limit_state = prose(_("signs of the limit state (4.7)"))
    conditions = prose(_("external conditions under which the norms hold (4.8)"))

    class Meta:
        verbose_name = _("maker's declaration")
        verbose_name_plural = _("makers' declarations")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.installation or self.model)

    def get_absolute_url(self) -> str:
        return reverse("gensets:norms")

    @property
    def overhaul_norm_hours(self) -> float | None:
        return None if self.engine_overhaul_hours is None else self.engine_lives * self.engine_overhaul_hours

    def faults(self) -> Faults:
        if bool(self.model_id) == bool(self.installation_id):
            yield "model", _("Name either a model or one genset.")


class Ruling(Classed):
    """How an act counts against the norms. Other figures are not touched. It follows the act's corrections."""

    ship_path: ClassVar[str] = "act__position__ship"

    act = models.OneToOneField(FailureAct, models.CASCADE, related_name="+", verbose_name=_("failure act"))

    class Meta:
        verbose_name = _("ruling on a failure")
        verbose_name_plural = _("rulings on failures")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.act)

    def get_absolute_url(self) -> str:
        return reverse("gensets:act-unit", args=[self.act_id])


class Observation(Closable):
    """Controlled operation of some gensets under one plan."""

    class Plan(models.TextChoices):
        NUN = "NUN", _("[NUN] N sets, until each has failed")
        NMR = "NMR", _("[NMR] N sets, restored, until r failures")
        NMT = "NMT", _("[NMT] N sets, restored, for T hours each")

    class Method(models.TextChoices):
        CONTINUOUS = "continuous", _("continuous observation")
        SURVEY = "survey", _("occasional survey")
        QUESTIONNAIRE = "questionnaire", _("questionnaire")

    name = models.CharField(_("name"), max_length=200)
    units = models.ManyToManyField(Installation, related_name="+", verbose_name=_("gensets"))
    start = models.DateField(_("from"))
    end = models.DateField(_("to"), null=True, blank=True)
    method = models.CharField(_("method"), max_length=20, choices=Method, default=Method.CONTINUOUS)
    plan = models.CharField(_("plan"), max_length=3, choices=Plan)
    confidence = models.FloatField(_("one-sided confidence"), choices=[(0.8, "80 %"), (0.9, "90 %")])
    relative_error = models.FloatField(
        _("limiting relative error"), choices=[(n / 100, f"{n} %") for n in (5, 10, 15, 20)]
    )
    agreed_failures = models.PositiveIntegerField(
        _("agreed failures, r"),
        null=True,
        blank=True,
        validators=within(1),
        help_text=_("For [NMR]. Leave empty to take the number that the exponential law requires."),
    )
    agreed_hours = amount(
        _("agreed hours of each set, T"), 1, help_text=_("For [NMT]. Leave empty to have it worked out from the norm.")
    )
    significance = amount(
        _("significance level of the fit"), 0.001, 0.5, help_text=_("The standard gives none; use the agreed one.")
    )
    least_sample = models.PositiveIntegerField(
        _("fewest failures for the fit"), null=True, blank=True, validators=within(3)
    )
    groups = models.PositiveSmallIntegerField(
        _("groups of the χ² test"), null=True, blank=True, validators=within(3, 100)
    )
    instructions = prose(_("agreement and instructions (5.3.6)"))
    sources = prose(_("sources of the data (5.3.4)"))
    conclusions = prose(_("conclusions"))
    corrective_measures = prose(_("corrective measures"))
    agreed_by = line(_("agreed for the customer by"))
    approved_by = line(_("approved for the maker by"))

    class Meta:
        verbose_name = _("controlled operation")
        verbose_name_plural = _("controlled operations")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("gensets:observation", args=[self.pk])

    def faults(self) -> Faults:
        if self.end and self.end < self.start:
            yield "end", _("The period ends before it starts.")


class ClosingReport(models.Model):
    """The report as it was closed. The ships' records under it may be corrected later."""

    observation = models.OneToOneField(Observation, models.CASCADE, related_name="closing_report")
    pdf = models.BinaryField()
