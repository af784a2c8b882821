from datetime import date
from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.register.models import Code, CodeList, Installation, Position
from fleet.register.names import NAME_LENGTH, KeyField
from fleet.reports.models.documents import OPEN, Document
from fleet.reports.models.fields import COUNT_LIMITS, OPTIONAL_TEXT, validate_amount
from fleet.reports.models.jobs import Job
from fleet.reports.models.records import Record, Status


def _coded(code_list: CodeList, label: StrOrPromise) -> dict[str, Any]:
    return {
        "verbose_name": label,
        "limit_choices_to": {"code_list": code_list, "heading": False},
        "related_name": "+",
        "blank": True,
        "db_index": False,
    }


AMOUNT = [validate_amount]
# Each act that the office holds, once: a correction takes over when it is accepted.
RECEIVED = models.Q(status=Status.ACCEPTED) | models.Q(status__in=[Status.SUBMITTED, Status.RETURNED], replaces=None)
FILED_UNDER = Coalesce("date", models.Value(date.min))  # An undated act is filed as the oldest.


class ShipPart(models.IntegerChoices):
    """RD 31.22.02-83, 3.1.3."""

    HULL = 1, _("hull")
    MACHINERY = 2, _("machinery")
    ELECTRICAL = 3, _("electrical")
    RADIO = 4, _("radio")
    NAVIGATION = 5, _("electronic navigation")


class ClaimState(models.TextChoices):
    OPEN = "open", _("awaiting the office")
    LODGED = "lodged", _("lodged with the supplier")
    MET = "met", _("met")
    PARTLY_MET = "partly_met", _("partly met")
    REJECTED = "rejected", _("rejected")
    WITHDRAWN = "withdrawn", _("withdrawn")


class FailureAct(Record, Document, Job):
    """Form ED-5.1. A grouped act stands for `count` like failures, and its times are those of one."""

    class Kind(models.TextChoices):
        FAILURE = "failure", _("failure")
        DEPENDENT = "dependent", _("dependent failure")
        DEFICIENCY = "deficiency", _("deficiency")

    number = models.CharField(_("act number"), max_length=50, blank=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.FAILURE)
    count = models.PositiveIntegerField(_("number of failures"), default=1, validators=COUNT_LIMITS)
    installation = models.ForeignKey(
        Installation,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("unit"),
        help_text=_("Needed only where the date does not tell which unit failed."),
    )
    component = models.ForeignKey(
        Position, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("component")
    )
    date = models.DateField(_("date"), null=True, blank=True)
    hours_at_failure = models.FloatField(_("item's hours"), null=True, blank=True, validators=AMOUNT)

    part = models.CharField(_("part"), max_length=NAME_LENGTH, blank=True)
    part_key = KeyField(source="part")
    part_position = models.CharField(_("part's position"), max_length=100, blank=True)
    replaced = models.BooleanField(_("part replaced"), null=True, blank=True)

    detection = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.DETECTION, _("how found")))
    conditions = models.CharField(_("conditions"), max_length=3, blank=True)
    mode = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.MODE, _("operating mode")))
    symptom = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.SYMPTOM, _("symptom")))
    nature = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.NATURE, _("nature")))
    cause = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.CAUSE, _("probable cause")))
    remedy = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.REMEDY, _("remedy")))
    consequence = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.CONSEQUENCE, _("consequence")))

    restoration_hours = models.FloatField(_("restoration, h"), null=True, blank=True, validators=AMOUNT)
    labour_hours = models.FloatField(_("labour, man-hours"), null=True, blank=True, validators=AMOUNT)
    times_expected = models.BooleanField(_("not yet repaired: the times are expected"), default=False)
    description = models.TextField(_("description"), blank=True)
    ruled_out_reason = models.TextField(_("ruled out of the statistics because"), blank=True)
    import_key = models.CharField(max_length=40, blank=True, editable=False)
    # Given by the form or the workbook's row, so that sending either twice makes one act.
    entry_key = models.CharField(max_length=40, editable=False, **OPTIONAL_TEXT)

    ship_part = models.PositiveSmallIntegerField(_("part of the ship"), null=True, blank=True, choices=ShipPart)
    deficiency_group = models.ForeignKey(
        Code, models.PROTECT, null=True, **_coded(CodeList.DEFICIENCY, _("deficiency group"))
    )
    warranty_claim = models.BooleanField(_("warranty claim"), default=False, db_default=False)
    claim_state = models.CharField(_("state of the claim"), max_length=10, choices=ClaimState, **OPTIONAL_TEXT)
    claim_note = models.TextField(_("note on the claim"), **OPTIONAL_TEXT)

    component_hours = models.FloatField(_("component's hours"), null=True, blank=True, validators=AMOUNT)
    assembly = models.CharField(_("assembly"), max_length=NAME_LENGTH, **OPTIONAL_TEXT)
    assemblies_failed = models.PositiveIntegerField(
        _("assemblies failed"), null=True, blank=True, validators=COUNT_LIMITS
    )
    assembly_hours = models.FloatField(_("assembly's hours"), null=True, blank=True, validators=AMOUNT)
    subassembly = models.CharField(_("sub-assembly"), max_length=NAME_LENGTH, **OPTIONAL_TEXT)
    subassemblies_failed = models.PositiveIntegerField(
        _("sub-assemblies failed"), null=True, blank=True, validators=COUNT_LIMITS
    )
    subassembly_hours = models.FloatField(_("sub-assembly's hours"), null=True, blank=True, validators=AMOUNT)
    parts_failed = models.PositiveIntegerField(_("parts failed"), null=True, blank=True, validators=COUNT_LIMITS)
    part_hours = models.FloatField(_("part's own hours"), null=True, blank=True, validators=AMOUNT)

    performer = models.ForeignKey(Code, models.PROTECT, null=True, **_coded(CodeList.PERFORMER, _("who did the work")))
    performer_name = models.CharField(_("name of the other party"), max_length=NAME_LENGTH, **OPTIONAL_TEXT)
    further_work = models.TextField(_("dependent, accompanying and preparatory work"), **OPTIONAL_TEXT)
    population = models.PositiveIntegerField(
        _("like elements in service"), null=True, blank=True, validators=COUNT_LIMITS
    )
    population_hours = models.FloatField(_("their total hours in the period"), null=True, blank=True, validators=AMOUNT)
    responsible = models.CharField(_("officer responsible"), max_length=100, **OPTIONAL_TEXT)

    class Meta:
        verbose_name = _("failure act")
        verbose_name_plural = _("failure acts")
        indexes = [
            models.Index(fields=["status"], condition=models.Q(status__in=OPEN), name="open_acts"),
            models.Index(fields=["replaces"], condition=models.Q(replaces__isnull=False), name="act_corrections"),
            models.Index(FILED_UNDER, "id", condition=RECEIVED, name="act_file"),
            models.Index(fields=["position"], condition=models.Q(warranty_claim=True), name="claims"),
            models.Index(fields=["position"], condition=models.Q(times_expected=True), name="unrepaired_acts"),
        ]

    def __str__(self) -> str:
        return f"{self.position}: {self.number or self.date or self.hours_at_failure}"

    def get_absolute_url(self) -> str:
        return reverse("reporting:act", args=[self.pk])

    @property
    def ship_id(self) -> int:
        return self.position.ship_id
