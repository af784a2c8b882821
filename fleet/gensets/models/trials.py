import re
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import Closable, Faults, amount, choice, line, prose, within
from fleet.gensets.models.norms import Rated
from fleet.methods import trial_logs
from fleet.methods.acceptance import Plan

STEP = re.compile(r"\s*(\d{1,3}(?:\.\d{1,3})?)\s*%?\s*:\s*(\d{1,5}(?:\.\d{1,3})?)\s*")


def read_cycle(text: str) -> list[trial_logs.Step]:
    matches = [STEP.fullmatch(step) for step in re.split("[,;]", text)]
    steps = [trial_logs.Step(float(match[1]), float(match[2])) for match in matches if match]
    if len(steps) < len(matches) or any(step.hours == 0 or step.load_percent > 150 for step in steps):
        raise ValidationError(gettext("Write each step as a load of up to 150 percent and its hours: 50:1, 100:6.75"))
    return steps


def validate_cycle(text: str) -> None:
    read_cycle(text)


class Trial(Rated, Closable):
    class Standard(models.TextChoices):
        GOST = "gost", _("GOST R 53176-2008")
        JBT = "jbt", _("JB/T 13918-2020")

    class Method(models.TextChoices):
        CONSTANT = "constant", _("laboratory, constant load")
        ALTERNATING = "alternating", _("laboratory, alternating load")
        FIELD = "field", _("field use")

    # The stated risks hold only for a plan that is chosen before the results are seen.
    FIXED_ONCE_RUNNING: ClassVar[list[str]] = [
        "standard", "engine_type", "power_kw", "specified_mtbf_hours", "specified_restoration_hours",
        "specified_technical_use", "multiple", "restorations", "count_daily_maintenance", "method",
        "required_mttff_hours", "required_mtbf_hours", "required_repair_hours", "required_score", "required_hours",
    ]  # fmt: skip

    name = models.CharField(_("name"), max_length=200)
    standard = models.CharField(_("standard"), max_length=10, choices=Standard)
    designation = line(_("type of set"))
    manufacturer = line(_("manufacturer"))
    simulated = models.BooleanField(_("the records are simulated"), default=False)
    load_cycle = line(
        _("the programme's own load cycle"),
        validators=[validate_cycle],
        help_text=_("Load in percent and running hours, as in 50:1, 100:6.75. Leave empty to take the standard's."),
    )
    load_tolerance_percent = models.FloatField(
        _("load tolerance, percent of rated"),
        default=5,
        validators=within(0, 100),
        help_text=_("For checking the log. Neither standard gives one."),
    )
    log_interval_hours = amount(
        _("agreed logging interval, h"),
        0.1,
        help_text=_("Leave empty to take the standard's: a shift under GOST, an hour in a JB/T laboratory test."),
    )
    provider = line(_("who provides equipment and metrology"))
    programme = prose(_("agreed programme and methods, and departures from the standard"))
    commission = prose(_("commission"))
    conditions = prose(_("external conditions"))
    power_quality_limits = prose(_("power quality limits"))

    multiple = models.PositiveSmallIntegerField(
        _("length, in MTBF norms"),
        null=True,
        blank=True,
        validators=within(1, 200),
        help_text=_("A whole number. The hours of all sets together are this many times the norm."),
    )
    hours_per_set = amount(_("hours that one set can run"), 1, help_text=_("Gives the number of sets needed."))
    warranty_hours = amount(_("a set's warranty, h"), 1)
    restorations = models.PositiveSmallIntegerField(
        _("restorations in the maintainability test"),
        null=True,
        blank=True,
        validators=within(2, 201),
        help_text=_("Leave empty if the programme has no such test; it is for newly developed sets."),
    )
    runs_in_parallel = models.BooleanField(_("the sets can run in parallel"), default=False)
    count_daily_maintenance = models.BooleanField(_("count daily maintenance as downtime"), default=False)

    method = choice(_("method"), Method)
    required_mttff_hours = amount(_("required mean time to first failure, h"), 1)
    required_mtbf_hours = amount(_("required MTBF, h"), 1)
    required_repair_hours = amount(_("required mean repair time, h"), 0.01)
    required_score = amount(_("required score for freedom from failures"))
    required_hours = amount(_("required hours of each set"), 1, help_text=_("Leave empty to take those of 6.8."))
    only_unit = models.BooleanField(_("only one development unit exists"), default=False)
    expected_hours_a_day = amount(_("expected running hours a day"), 0, 24)
    expected_load_percent = amount(_("expected mean load, percent of rated"), 0, 150)
    duty_period_days = models.PositiveSmallIntegerField(
        _("days over which the duty is averaged"), null=True, blank=True, validators=within(1, 3660)
    )
    count_idle_days = models.BooleanField(_("idle days count in the average"), null=True, blank=True)
    documents = prose(_("documents, spares and tools supplied (6.3, 6.4)"))
    sampling = prose(_("how the sets were drawn at random (6.1)"))
    repair_time_rule = prose(_("what repair time includes (8.2)"))
    acceptance_rule = prose(_("agreed acceptance rule (8.3)"))
    special_situations = prose(_("agreed handling of interruptions, grave failures and retests (8.4)"))
    report_contents = prose(_("further contents of the report (8.5, Appendices A and B)"))

    obtained_score = amount(_("obtained score for freedom from failures"))
    analysis = prose(_("analysis and assessment"))
    remarks = prose(_("remarks and recommendations"))
    conclusions = prose(_("conclusions and proposals"))
    early_stop_reason = prose(_("reason for stopping before the programme is done"))
    signed_by = line(_("signed by"))
    # Written on closing, so that the list of trials need not read every past log.
    final_verdict = models.CharField(_("verdict"), max_length=10, blank=True, editable=False)
    final_hours = amount(_("hours run"), most=100_000_000, editable=False)

    class Meta:
        verbose_name = _("genset trial")
        verbose_name_plural = _("genset trials")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("gensets:trial", args=[self.pk])

    @property
    def under_gost(self) -> bool:
        return self.standard == self.Standard.GOST

    @property
    def in_field(self) -> bool:
        return not self.under_gost and self.method == self.Method.FIELD

    @property
    def has_begun(self) -> bool:
        return self.pk is not None and any(
            self.sets.filter(**begun).exists()
            for begun in ({"log__isnull": False}, {"failures__isnull": False}, {"events__hours__gt": 0})
        )

    @property
    def tests_an_inferred_norm(self) -> bool:
        return any(name != "restoration_hours" or self.restorations for name in self.inferred_norms)

    @property
    def plan(self) -> Plan:
        return Plan(self.multiple or 1)

    @property
    def total_hours(self) -> float:
        """t_max of a test under GOST."""
        return self.plan.multiple * (self.mtbf_norm_hours or 0)

    @property
    def cycle(self) -> list[trial_logs.Step]:
        if self.load_cycle:
            return read_cycle(self.load_cycle)
        if self.under_gost:
            return trial_logs.SHIFTS[self.engine_type]
        return {"constant": trial_logs.CONSTANT_LOAD, "alternating": trial_logs.ALTERNATING_LOAD}.get(self.method, [])

    @property
    def logging_interval_hours(self) -> float:
        return self.log_interval_hours or (trial_logs.SHIFT_HOURS if self.under_gost else 1.0)

    def complete(self) -> None:
        if self.under_gost and not self.has_begun:
            self.copy_norms()

    def faults(self) -> Faults:
        if self.has_begun:
            for name, value in Trial.objects.values(*self.FIXED_ONCE_RUNNING).get(pk=self.pk).items():
                if value != getattr(self, name):
                    yield name, _("The trial has begun, so this can no longer change.")
        if self.under_gost:
            yield from self.missing_norms()
            if not self.multiple:
                yield "multiple", _("Give the agreed length as a whole number of MTBF norms.")
        elif not self.method:
            yield "method", _("Choose the method.")
        elif self.in_field:
            for name in ("log_interval_hours", "count_idle_days"):
                if getattr(self, name) is None:
                    yield name, _("The standard does not say this for a field test. Give what was agreed.")
