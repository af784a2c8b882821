from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reports.models.acts import FailureAct


class Attachment(models.Model):
    """A photo or document of an act. An act's revisions share the stored file."""

    ship_path: ClassVar[str] = "act__position__ship"

    act = models.ForeignKey(FailureAct, models.CASCADE, related_name="attachments")
    name = models.CharField(_("name"), max_length=200)
    file = models.FileField(max_length=200)
    size_bytes = models.PositiveIntegerField(_("size"))

    class Meta:
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("reporting:attachment", args=[self.pk])


class CorrectiveAction(models.Model):
    """Of an act, or of a finding. One of a finding has no ship, so the office alone sees it."""

    ship_path: ClassVar[str] = "act__position__ship"

    act = models.ForeignKey(
        FailureAct, models.PROTECT, null=True, blank=True, related_name="actions", verbose_name=_("failure act")
    )
    finding = models.ForeignKey(
        "analysis.Finding", models.PROTECT, null=True, blank=True, related_name="actions", verbose_name=_("finding")
    )
    description = models.CharField(_("what is to be done"), max_length=1000)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("owner"))
    due = models.DateField(_("due"))
    closed_on = models.DateField(pgettext_lazy("a date", "closed"), null=True, blank=True, editable=False)
    outcome = models.CharField(_("outcome"), max_length=1000, blank=True, editable=False)

    class Meta:
        verbose_name = _("corrective action")
        verbose_name_plural = _("corrective actions")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(act=None, finding__isnull=False) | models.Q(act__isnull=False, finding=None),
                name="action_of_an_act_or_a_finding",
                violation_error_message=_("A corrective action belongs either to an act or to a finding."),
            )
        ]

    def __str__(self) -> str:
        return self.description

    @property
    def subject(self) -> Any:
        return self.act or self.finding

    @property
    def overdue(self) -> bool:
        return self.closed_on is None and self.due < timezone.localdate()


class Reminder(models.Model):
    """A ship was told that a quarter's report is late."""

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.CASCADE, related_name="reminders", verbose_name=_("ship"))
    quarter_index = models.PositiveIntegerField(_("quarter"))
    date = models.DateField(_("date"))
    emailed = models.BooleanField(_("sent by e-mail"), default=False)

    class Meta:
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        constraints = [models.UniqueConstraint(fields=["ship", "quarter_index", "date"], name="one_reminder_a_day")]

    def __str__(self) -> str:
        return f"{self.ship}: {Quarter(self.quarter_index)}"


class ReceivedWorkbook(models.Model):
    """Remembered so that a second copy of a workbook changes nothing, however late it arrives."""

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    received_on = models.DateField()

    def __str__(self) -> str:
        return f"{self.ship}: {self.received_on}"
