"""The lines of a technical report other than its hours. They change only together with their document."""

from typing import ClassVar

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.register.models import Position, Ship
from fleet.register.names import NAME_LENGTH
from fleet.reports.models.acts import FailureAct
from fleet.reports.models.documents import TechnicalReport
from fleet.reports.models.fields import COUNT_LIMITS, OPTIONAL_TEXT, validate_amount
from fleet.reports.models.jobs import Job
from fleet.reports.models.records import Status


class Event(models.Model):
    """Something that happened to a main item on a day. Its status is its report's."""

    ship_path: ClassVar[str] = "position__ship"

    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("item"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT)
    date = models.DateField(_("date"))

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.position}: {self.date}"


class ForcedStop(Event):
    """Item 1.8 of form ED-5. Its act is the one for the same item and day (RD 31.22.02-83, 2.3.10)."""

    class Kind(models.TextChoices):
        STOP = "stop", _("forced stop at sea")
        ACCIDENT = "accident", _("accident")

    report = models.ForeignKey(TechnicalReport, models.CASCADE, related_name="stops")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.STOP)
    duration_hours = models.FloatField(_("stopped, h"), null=True, blank=True, validators=[validate_amount])
    description = models.CharField(_("what happened"), max_length=1000, blank=True)

    class Meta:
        verbose_name = _("forced stop")
        verbose_name_plural = _("forced stops")


class Degradation(Event):
    """Section III of form ED-5. Neither kind says anything of the item's own failure rate (2.2.2)."""

    class Kind(models.TextChoices):
        DEGRADATION = "degradation", _("degradation, still working")
        DEPENDENT = "dependent", _("dependent failure")

    report = models.ForeignKey(TechnicalReport, models.CASCADE, related_name="degradations")
    kind = models.CharField(_("kind"), max_length=15, choices=Kind, default=Kind.DEGRADATION)
    description = models.CharField(_("what was found, and the work needed"), max_length=1000)

    class Meta:
        verbose_name = _("degradation or dependent failure")
        verbose_name_plural = _("degradations and dependent failures")


class MaintenanceRecord(Event, Job):
    """A job that is not the repair of a failure: item IV.6 of form ED-5, or imported. Only accepted ones count."""

    class Kind(models.TextChoices):
        PLANNED = "planned", _("planned work")
        OVERHAUL = "overhaul", _("overhaul")
        INSPECTION = "inspection", _("inspection")
        TEST = "test", _("test")
        DEMAND = "demand", _("real demand")

    DEMANDS = (Kind.TEST, Kind.DEMAND)  # Stand-by equipment was called on. Neither is maintenance.

    class Reason(models.TextChoices):
        SCHEDULE = "schedule", _("by schedule")
        CONDITION = "condition", _("by condition")

    class Result(models.TextChoices):
        PASSED = "passed", _("passed")
        FAILED = "failed", pgettext_lazy("a test", "failed")

    report = models.ForeignKey(TechnicalReport, models.CASCADE, null=True, blank=True, related_name="maintenance")
    work = models.CharField(_("work done"), max_length=500)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.PLANNED, db_default=Kind.PLANNED)
    component = models.ForeignKey(
        Position, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("component")
    )
    part_position = models.CharField(_("part's position"), max_length=100, **OPTIONAL_TEXT)
    why_done = models.CharField(_("why it was done"), max_length=10, choices=Reason, **OPTIONAL_TEXT)
    result = models.CharField(_("result"), max_length=10, choices=Result, **OPTIONAL_TEXT)
    description = models.TextField(_("description"), **OPTIONAL_TEXT)
    labour_hours = models.FloatField(_("labour, man-hours"), null=True, blank=True, validators=[validate_amount])
    duration_hours = models.FloatField(_("stopped for it, h"), null=True, blank=True, validators=[validate_amount])
    labour_terms = models.CharField(_("labour by variant"), max_length=100, blank=True)  # such as 25+15+8
    also_covers = models.CharField(_("like items in the same line"), max_length=500, blank=True)
    item_hours = models.FloatField(_("item's hours"), null=True, blank=True, validators=[validate_amount])
    import_key = models.CharField(max_length=40, editable=False, **OPTIONAL_TEXT)
    # Given by the crew's page, so that a tap sent twice makes one record.
    entry_key = models.CharField(max_length=40, editable=False, **OPTIONAL_TEXT)
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("maintenance record")
        verbose_name_plural = _("maintenance records")
        indexes = [
            models.Index(fields=["position", "date"], condition=Q(kind__in=["test", "demand"]), name="demands"),
            models.Index(fields=["position"], condition=Q(duration_hours__isnull=False), name="timed_jobs"),
            models.Index(fields=["position"], condition=Q(kind="overhaul", parts_used__isnull=False), name="kits"),
        ]


class SpareRequests(models.QuerySet["SpareRequest"]):
    def current(self) -> "SpareRequests":
        """Those of submitted and accepted documents, each once: a correction takes over when it is accepted."""
        return self.filter(
            Q(act__status=Status.ACCEPTED)
            | Q(act__status=Status.SUBMITTED, act__replaces=None)
            | Q(report__status=Status.ACCEPTED)
            | Q(report__status=Status.SUBMITTED, report__replaces=None)
        )


class SpareRequest(models.Model):
    """Field 11 of an act, which refills the ship's stock, or item IV.5 of a report (2.3.28)."""

    class Purpose(models.TextChoices):
        MAINTENANCE = "maintenance", _("planned maintenance")
        MODERNISATION = "modernisation", _("modernisation")
        EXCHANGE = "exchange", _("exchange stock")
        RESERVE = "reserve", _("a larger reserve")

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.PROTECT, related_name="spare_requests", verbose_name=_("ship"))
    act = models.ForeignKey(FailureAct, models.CASCADE, null=True, blank=True, related_name="spares")
    report = models.ForeignKey(TechnicalReport, models.CASCADE, null=True, blank=True, related_name="spares")
    part_name = models.CharField(_("part"), max_length=NAME_LENGTH)
    part_number = models.CharField(_("part number"), max_length=100, blank=True)
    quantity = models.PositiveIntegerField(_("quantity"), validators=COUNT_LIMITS)
    purpose = models.CharField(_("wanted for"), max_length=15, choices=Purpose, blank=True)

    objects = SpareRequests.as_manager()

    class Meta:
        verbose_name = _("spare part request")
        verbose_name_plural = _("spare part requests")
        constraints = [
            models.CheckConstraint(
                condition=Q(act=None, report__isnull=False) | Q(act__isnull=False, report=None),
                name="request_from_one_document",
            )
        ]

    def __str__(self) -> str:
        return f"{self.part_name} × {self.quantity}"

    @property
    def document(self) -> FailureAct | TechnicalReport:
        document = self.act or self.report
        assert document
        return document
