from typing import ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reports.models.fields import OPTIONAL_TEXT, validate_amount
from fleet.reports.models.records import Status

EDITABLE = (Status.DRAFT, Status.RETURNED)
OPEN = (*EDITABLE, Status.SUBMITTED)


class Document(models.Model):
    """What a ship signs and the office reviews. A correction is a new row that `replaces` the accepted one."""

    status: "models.CharField[str, str]"

    revision = models.PositiveSmallIntegerField(_("revision"), default=1, db_default=1, editable=False)
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, db_index=False, related_name="corrections"
    )
    revision_reason = models.TextField(_("reason for the correction"), editable=False, **OPTIONAL_TEXT)
    # Counts changes of content. `editor` names the page or workbook that made the last one.
    version = models.PositiveIntegerField(default=0, db_default=0, editable=False)
    editor = models.CharField(max_length=40, editable=False, **OPTIONAL_TEXT)

    received_on = models.DateField(_("first received"), null=True, blank=True, editable=False)
    reviewed_on = models.DateField(_("reviewed"), null=True, blank=True, editable=False)
    reviewed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        db_index=False,
        related_name="+",
        verbose_name=_("reviewed by"),
    )
    remarks = models.TextField(_("reviewer's remarks"), editable=False, **OPTIONAL_TEXT)

    chief_engineer = models.CharField(_("chief engineer"), max_length=100, **OPTIONAL_TEXT)
    master = models.CharField(_("master"), max_length=100, **OPTIONAL_TEXT)

    class Meta:
        abstract = True

    @property
    def is_editable(self) -> bool:
        return self.status in EDITABLE


def report_number(quarter: Quarter) -> str:
    """RD 31.22.02-83, 2.3.12."""
    return f"{quarter.number}.{quarter.year % 100:02}"


class TechnicalReport(Document):
    """Form ED-5. Its acts are those of its ship that are dated in its quarter."""

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.PROTECT, related_name="reports", verbose_name=_("ship"))
    quarter_index = models.PositiveIntegerField(_("quarter"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT)
    operation = models.TextField(_("the ship's work in the quarter"), blank=True)
    labour_total_hours = models.FloatField(
        _("IV.1 All maintenance, man-hours"), null=True, blank=True, validators=[validate_amount]
    )
    labour_iv2_hours = models.FloatField(
        _("IV.2 Labour, man-hours"), null=True, blank=True, validators=[validate_amount]
    )
    labour_iv3_hours = models.FloatField(
        _("IV.3 Labour, man-hours"), null=True, blank=True, validators=[validate_amount]
    )
    # The form as last typed, valid or not. It is emptied once its content is stored as lines.
    typed = models.JSONField(default=dict, blank=True, editable=False)

    class Meta:
        verbose_name = _("technical report")
        verbose_name_plural = _("technical reports")
        constraints = [
            models.UniqueConstraint(fields=["ship", "quarter_index", "revision"], name="one_report_per_revision")
        ]

    def __str__(self) -> str:
        return f"{self.ship}: {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("reporting:report", args=[self.pk])

    @property
    def quarter(self) -> Quarter:
        return Quarter(self.quarter_index)

    @property
    def number(self) -> str:
        return report_number(self.quarter)
