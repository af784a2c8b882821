from datetime import datetime
from typing import ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Position
from fleet.reports.models.acts import FailureAct


class Outage(models.Model):
    """A time for which a critical item was out of service. It needs no review, and counts in no rate."""

    ship_path: ClassVar[str] = "position__ship"

    position = models.ForeignKey(Position, models.PROTECT, related_name="outages", verbose_name=_("item"))
    since = models.DateTimeField(_("out of service since"))
    until = models.DateTimeField(_("back in service"), null=True, blank=True)
    note = models.CharField(_("why, and what stands in for it"), max_length=1000, blank=True)
    act = models.ForeignKey(
        FailureAct, models.SET_NULL, null=True, blank=True, related_name="outages", verbose_name=_("failure act")
    )
    emailed = models.BooleanField(_("sent by e-mail"), default=False, editable=False)

    class Meta:
        verbose_name = _("time out of service")
        verbose_name_plural = _("times out of service")
        constraints = [
            models.UniqueConstraint(fields=["position"], condition=models.Q(until=None), name="one_open_outage")
        ]

    def __str__(self) -> str:
        return f"{self.position}: {self.since.date()}"

    def hours(self, start: datetime | None = None, end: datetime | None = None) -> float:
        """So far, or between two moments."""
        until = self.until or timezone.now()
        return max((min(until, end or until) - max(self.since, start or self.since)).total_seconds(), 0) / 3600
