from typing import Any

from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.register.models import Code, CodeList, Installation, Position
from fleet.register.names import NAME_LENGTH, KeyField
from fleet.reports.models.records import Record


def _coded(code_list: CodeList, label: StrOrPromise) -> dict[str, Any]:
    return {
        "verbose_name": label,
        "limit_choices_to": {"code_list": code_list, "heading": False},
        "related_name": "+",
        "blank": True,
        "db_index": False,
    }


NOT_NEGATIVE = [MinValueValidator(0)]


class FailureAct(Record):
    """Form ED-5.1. A grouped act stands for `count` like failures, and its times are those of one."""

    class Kind(models.TextChoices):
        FAILURE = "failure", _("failure")
        DEPENDENT = "dependent", _("dependent failure")
        DEFICIENCY = "deficiency", _("deficiency")

    number = models.CharField(_("act number"), max_length=50, blank=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.FAILURE)
    count = models.PositiveIntegerField(_("number of failures"), default=1, validators=[MinValueValidator(1)])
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
    hours_at_failure = models.FloatField(_("item's hours"), null=True, blank=True, validators=NOT_NEGATIVE)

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

    restoration_hours = models.FloatField(_("restoration, h"), null=True, blank=True, validators=NOT_NEGATIVE)
    labour_hours = models.FloatField(_("labour, man-hours"), null=True, blank=True, validators=NOT_NEGATIVE)
    times_expected = models.BooleanField(_("not yet repaired: the times are expected"), default=False)
    description = models.TextField(_("description"), blank=True)
    ruled_out_reason = models.TextField(_("ruled out of the statistics because"), blank=True)
    import_key = models.CharField(max_length=40, blank=True, editable=False)

    class Meta:
        verbose_name = _("failure act")
        verbose_name_plural = _("failure acts")

    def __str__(self) -> str:
        return f"{self.position}: {self.number or self.date or self.hours_at_failure}"
