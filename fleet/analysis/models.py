import hashlib
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import User
from fleet.register.models import Dataset, EquipmentModel, Installation, Manufacturer, Ship
from fleet.reports.models import CorrectiveAction


class SavedSelection(models.Model):
    """A named address of a dashboard page. Whoever opens it sees it with their own rights."""

    name = models.CharField(_("name"), max_length=200)
    page = models.CharField(_("page"), max_length=50, blank=True)
    query = models.TextField(_("filters"), blank=True)
    owner = models.ForeignKey(User, models.CASCADE, related_name="+", verbose_name=_("saved by"))
    shared = models.BooleanField(_("list it for the whole office"), default=False)
    saved_at = models.DateTimeField(_("saved"), default=timezone.now)

    class Meta:
        verbose_name = _("saved selection")
        verbose_name_plural = _("saved selections")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("analysis:selection", args=[self.pk])


class Finding(models.Model):
    """What a scan found, as codes and numbers. It keeps its row, and so its acknowledgement, from scan to scan."""

    class Kind(models.TextChoices):
        MANUFACTURER = "manufacturer", _("poor make")
        MODEL = "model", _("poor model")
        SHIP = "ship", _("troubled ship")
        ITEM = "item", _("troubled item")
        WEAR_OUT = "wear_out", _("wear-out")
        TREND = "trend", _("worsening")
        UNDER_NORM = "under_norm", _("under norm")
        RECENT_CHANGE = "recent_change", _("recent change")
        RECOVERED = "recovered", _("recovered")
        REPEAT_REPAIR = "repeat_repair", _("repairs do not hold")
        UNDER_REPORTING = "under_reporting", _("few reports")
        FAILS_TO_START = "fails_to_start", _("fails to start")

    ship_path: ClassVar[str] = "ship"

    key = models.CharField(max_length=64, unique=True, editable=False)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="+")
    ship = models.ForeignKey(Ship, models.CASCADE, null=True, related_name="+")
    manufacturer = models.ForeignKey(Manufacturer, models.CASCADE, null=True, related_name="+")
    model = models.ForeignKey(EquipmentModel, models.CASCADE, null=True, related_name="+")
    installation = models.ForeignKey(Installation, models.CASCADE, null=True, related_name="+")
    part = models.TextField(blank=True)
    time_basis = models.CharField(max_length=10, blank=True)

    current = models.BooleanField(default=True, help_text="The last scan found it.")
    failures = models.IntegerField()
    estimate = models.FloatField(null=True, help_text="A rate ratio; a part's mean life; a genset's MTBF.")
    lower = models.FloatField(null=True)
    upper = models.FloatField(null=True)
    reference = models.FloatField(null=True, help_text="Failures expected; a part's Weibull shape; a genset's norm.")
    p_value = models.FloatField()
    excess_failures = models.FloatField()
    hours_lost = models.FloatField(null=True)
    restorations_known = models.IntegerField(null=True, help_text="The timed repairs that the hours lost rest on.")
    excess_cost = models.FloatField(null=True, help_text="Of the excess failures, in the company's currency.")
    costs_known = models.IntegerField(null=True)
    yearly_cost = models.FloatField(null=True, help_text="Beyond the peers', with off-hire at the ships' day rates.")
    yearly_cost_lower = models.FloatField(null=True)
    yearly_cost_upper = models.FloatField(null=True)
    yearly_hours = models.FloatField(null=True, help_text="Of restoration, beyond the peers'.")
    yearly_failures = models.FloatField(null=True, help_text="Beyond the peers'.")
    critical = models.BooleanField(default=False, help_text="Critical equipment is among what failed.")
    since = models.DateField(null=True, help_text="When the change began; the figures rest on the records since.")
    details = models.JSONField(default=dict, help_text="What its kind needs for its wording.")
    first_found_at = models.DateTimeField(default=timezone.now)

    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    acknowledged_at = models.DateTimeField(null=True)
    note = models.TextField(_("what is being done"), blank=True)

    class Meta:
        verbose_name = _("finding")
        verbose_name_plural = _("findings")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("analysis:finding", args=[self.pk])

    def identity(self) -> str:
        subject = self.installation_id or (self.dataset_id, self.ship_id, self.manufacturer_id, self.model_id)
        return hashlib.sha256(f"{self.kind} {subject} {self.time_basis} {self.part}".encode()).hexdigest()

    @property
    def subject(self) -> str:
        if self.installation:
            return str(self.installation)
        if self.model:
            return f"{self.model.manufacturer or ''} {self.model}".strip()
        return str(self.ship or self.manufacturer)


class Watch(models.Model):
    """Whether a finding's corrective action has worked, by the records since. Each scan works it out anew."""

    class Verdict(models.TextChoices):
        WORKED = "worked", _("it worked")
        DID_NOT_WORK = "did_not_work", _("it did not work")
        TOO_EARLY = "too_early", _("too early to tell")

    ship_path: ClassVar[str] = "action__finding__ship"

    action = models.OneToOneField(CorrectiveAction, models.CASCADE, primary_key=True, related_name="watch")
    verdict = models.CharField(max_length=20, choices=Verdict)
    failures = models.IntegerField(help_text="Since the action.")
    expected = models.FloatField(help_text="Since the action, had nothing changed.")
    estimate = models.FloatField(null=True, help_text="The rate since over the rate before, each against peers.")
    lower = models.FloatField(null=True)
    upper = models.FloatField(null=True)
    hours_needed = models.FloatField(null=True)
    cost_saved = models.FloatField(null=True)
    hours_saved = models.FloatField(null=True)

    def __str__(self) -> str:
        return self.get_verdict_display()


class Subscription(models.Model):
    """A user's wish for the weekly mail of new findings."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    told_until = models.DateTimeField(default=timezone.now, help_text="Findings first found later are new.")

    def __str__(self) -> str:
        return str(self.user)


class Scan(models.Model):
    """The last scan for findings; there is one row."""

    started_at = models.DateTimeField()
    version = models.BigIntegerField(help_text="The sum of the ships' computed versions when it began.")
