import hashlib
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import User
from fleet.register.models import Dataset, EquipmentModel, Installation, Manufacturer, Ship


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


class Scan(models.Model):
    """The last scan for findings; there is one row."""

    started_at = models.DateTimeField()
    version = models.BigIntegerField(help_text="The sum of the ships' computed versions when it began.")
