from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.reports.models.records import Record, Status


class HoursRecord(Record):
    """A period's total. Both dates are included."""

    start = models.DateField(_("from"))
    end = models.DateField(_("to"))
    hours = models.FloatField(_("hours"))

    class Meta:
        verbose_name = _("hours record")
        verbose_name_plural = _("hours records")
        constraints = [
            models.UniqueConstraint(
                fields=["position", "start"], condition=models.Q(status=Status.ACCEPTED), name="one_period"
            )
        ]

    def __str__(self) -> str:
        return f"{self.position}: {self.start} – {self.end}"


class MeterReading(Record):
    """A meter at the end of a day."""

    date = models.DateField(_("date"))
    meter = models.FloatField(_("meter reading"))
    new_meter = models.FloatField(
        _("new meter's reading"), null=True, blank=True, help_text=_("Only if the meter was replaced that day.")
    )

    class Meta:
        verbose_name = _("meter reading")
        verbose_name_plural = _("meter readings")
        constraints = [
            models.UniqueConstraint(
                fields=["position", "date"], condition=models.Q(status=Status.ACCEPTED), name="one_reading"
            )
        ]

    def __str__(self) -> str:
        return f"{self.position}: {self.date}"
