from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.reports.models.documents import TechnicalReport
from fleet.reports.models.records import Record, Status


class HoursRecord(Record):
    """A period's total. Both dates are included."""

    report = models.ForeignKey(
        TechnicalReport, models.CASCADE, null=True, blank=True, editable=False, db_index=False, related_name="hours"
    )
    start = models.DateField(_("from"))
    end = models.DateField(_("to"))
    hours = models.FloatField(_("hours"))

    class Meta:
        verbose_name = _("hours record")
        verbose_name_plural = _("hours records")
        indexes = [models.Index(fields=["report"], condition=models.Q(report__isnull=False), name="hours_of_report")]
        constraints = [
            models.UniqueConstraint(
                fields=["position", "start"], condition=models.Q(status=Status.ACCEPTED), name="one_period"
            )
        ]

    def __str__(self) -> str:
        return f"{self.position}: {self.start} – {self.end}"


class MeterReading(Record):
    """A meter at the end of a day."""

    report = models.ForeignKey(
        TechnicalReport, models.CASCADE, null=True, blank=True, editable=False, db_index=False, related_name="readings"
    )
    date = models.DateField(_("date"))
    meter = models.FloatField(_("meter reading"))
    new_meter = models.FloatField(
        _("new meter's reading"), null=True, blank=True, help_text=_("Only if the meter was replaced that day.")
    )
    restarted = models.BooleanField(
        _("a new meter, and the old one's last reading is not known"), default=False, db_default=False
    )

    class Meta:
        verbose_name = _("meter reading")
        verbose_name_plural = _("meter readings")
        indexes = [models.Index(fields=["report"], condition=models.Q(report__isnull=False), name="readings_of_report")]
        constraints = [
            models.UniqueConstraint(
                fields=["position", "date"], condition=models.Q(status=Status.ACCEPTED), name="one_reading"
            )
        ]

    def __str__(self) -> str:
        return f"{self.position}: {self.date}"
