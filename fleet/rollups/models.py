"""Derived tables, rebuilt a ship at a time. No constraint ties them to the records, so a rebuild blocks no writer."""

from typing import Any, ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.register.models import EquipmentClass, EquipmentModel, Installation, Ship
from fleet.reports.models import FailureAct

LOOSE: dict[str, Any] = {"db_constraint": False, "related_name": "+"}


class Derived(models.Model):
    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.DO_NOTHING, **LOOSE)
    equipment_class = models.ForeignKey(EquipmentClass, models.DO_NOTHING, db_index=False, **LOOSE)
    model = models.ForeignKey(EquipmentModel, models.DO_NOTHING, null=True, db_index=False, **LOOSE)
    time_basis = models.CharField(max_length=10)

    class Meta:
        abstract = True


class ItemHours(Derived):
    """All the hours of one unit."""

    installation = models.ForeignKey(Installation, models.DO_NOTHING, **LOOSE)
    hours = models.FloatField()
    shared = models.BooleanField(help_text="Some hours were shared by days between two units.")


class QuarterHours(Derived):
    """A quarter's hours of like units on one ship."""

    quarter = models.IntegerField()
    hours = models.FloatField()
    shared = models.BooleanField()
    cut_at_start = models.BooleanField(help_text="A reported period runs across the quarter's start.")
    cut_at_end = models.BooleanField()


class Counting(models.TextChoices):
    COUNTED = "counted", _("counted")
    NO_HOURS = "no_hours", _("left out: no hours reported")
    DEPENDENT = "dependent", _("not counted: dependent failure")
    DEFICIENCY = "deficiency", _("not counted: deficiency")
    RULED_OUT = "ruled_out", _("not counted: ruled out")


class FailureFact(Derived):
    """An accepted act, placed on its unit and in time."""

    act = models.OneToOneField(FailureAct, models.DO_NOTHING, **LOOSE)
    installation = models.ForeignKey(Installation, models.DO_NOTHING, null=True, **LOOSE)
    counting = models.CharField(max_length=10, choices=Counting)
    count = models.IntegerField()
    date = models.DateField(null=True)
    date_estimated = models.BooleanField()
    quarter = models.IntegerField(null=True)
    hours_at_failure = models.FloatField(null=True)
    hours_estimated = models.BooleanField()
    restoration_hours = models.FloatField(null=True, help_text="Only if known and actual.")
    labour_hours = models.FloatField(null=True, help_text="Only if known and actual.")
