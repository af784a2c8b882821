"""Time studies (GOST R 53176-2008, 5.2.4.4 to 5.2.4.7 and Form 2)."""

from datetime import date, datetime, timedelta
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import Faults, GensetRecord, amount, line, within
from fleet.gensets.models.trial_failures import TrialFailure
from fleet.gensets.models.trials import Trial

MINUTES_A_DAY = 24 * 60


class TimeStudy(GensetRecord):
    class Kind(models.TextChoices):
        SCHEDULED = "scheduled", _("scheduled maintenance")
        DAILY = "daily", _("daily maintenance")
        PLANNED_REPAIR = "planned_repair", _("planned repair")
        REPAIR = "repair", _("repair of a failure")

    owner_field: ClassVar[str] = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="studies", verbose_name=_("trial"))
    name = models.CharField(_("kind of maintenance or repair"), max_length=200)
    kind = models.CharField(_("counts as"), max_length=20, choices=Kind, default=Kind.SCHEDULED)
    jobs = models.PositiveIntegerField(_("jobs of this kind, on all sets"), default=1, validators=within(0, 100_000))
    interval_hours = amount(
        _("interval in the manual, h"),
        1,
        help_text=_("For scheduled maintenance. It gives the technical use to expect in service."),
    )
    failure = models.OneToOneField(
        TrialFailure,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("failure repaired"),
        help_text=_("In technical use the study then takes the place of that failure's restoration time."),
    )

    class Meta:
        verbose_name = _("time study")
        verbose_name_plural = _("time studies")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("gensets:trial-studies", args=[self.trial_id])

    @property
    def operative_hours(self) -> float | None:
        """Main and auxiliary time. A minute in which two operations run side by side counts once."""
        busy = {minute for operation in self.operations.all() for minute in operation.minutes_of_day}
        return len(busy) / 60 if busy else None

    def faults(self) -> Faults:
        if self.interval_hours and self.kind != self.Kind.SCHEDULED:
            yield "interval_hours", _("Only scheduled maintenance has an interval.")
        if (self.kind == self.Kind.REPAIR) != bool(self.failure):
            yield "failure", _("Name the failure for a repair of a failure, and for nothing else.")
        elif self.failure and self.failure.genset.trial_id != self.trial_id:
            yield "failure", _("This belongs to another trial.")
        elif self.failure and self.jobs != 1:
            yield "jobs", _("The repair of one failure is one job.")


class Operation(GensetRecord):
    owner_field: ClassVar[str] = "study"

    study = models.ForeignKey(TimeStudy, models.CASCADE, related_name="operations", verbose_name=_("time study"))
    name = models.CharField(_("operation"), max_length=200)
    day = models.PositiveSmallIntegerField(_("day of the job"), default=1, validators=within(1, 60))
    start = models.TimeField(_("start"))
    end = models.TimeField(_("end"))
    past_midnight = models.BooleanField(_("it ends on the next day"), default=False)
    auxiliary = models.BooleanField(_("auxiliary time: reaching the part, or between steps"), default=False)
    workers = models.PositiveSmallIntegerField(_("workers"), default=1, validators=within(1, 100))
    note = line(_("note"))

    class Meta:
        verbose_name = _("timed operation")
        verbose_name_plural = _("timed operations")
        ordering = ["day", "start", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.study.get_absolute_url()

    @property
    def minutes_of_day(self) -> range:
        """Counted from the midnight before the job's first day."""
        start, end = (
            (datetime.combine(date.min, moment, None) - datetime.min) // timedelta(minutes=1)
            + (self.day - 1) * MINUTES_A_DAY
            for moment in (self.start, self.end)
        )
        return range(start, end + MINUTES_A_DAY * self.past_midnight)

    @property
    def minutes(self) -> int:
        return len(self.minutes_of_day)

    @property
    def labour_hours(self) -> float:
        return self.workers * self.minutes / 60

    def faults(self) -> Faults:
        if not self.minutes:
            yield "end", gettext("The operation must end at least a minute after it starts.")
