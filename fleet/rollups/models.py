"""Derived tables, rebuilt a ship at a time. No constraint ties them to the records, so a rebuild blocks no writer."""

from typing import Any, ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Code, EquipmentClass, EquipmentModel, Installation, Ship
from fleet.reports.models import FailureAct, MaintenanceRecord
from fleet.texts.models import ActReading

LOOSE: dict[str, Any] = {"db_constraint": False, "related_name": "+"}
UNINDEXED: dict[str, Any] = {**LOOSE, "db_index": False}


class Level(models.IntegerChoices):
    """A component's failure is stored twice, and a figure reads it at one level or the other."""

    MAIN = 0, "of a main item itself"
    COMPONENT = 1, "of a component, under its own class and model"
    CHARGED = 2, "of a component, under its main item's class and model"


class Derived(models.Model):
    """Like equipment on one ship."""

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.DO_NOTHING, **LOOSE)
    equipment_class = models.ForeignKey(EquipmentClass, models.DO_NOTHING, **UNINDEXED)
    model = models.ForeignKey(EquipmentModel, models.DO_NOTHING, null=True, **UNINDEXED)
    time_basis = models.CharField(max_length=10)
    level = models.SmallIntegerField(choices=Level, default=Level.MAIN)

    class Meta:
        abstract = True


class Hours(Derived):
    hours = models.FloatField()
    shared = models.BooleanField(help_text="Some hours were shared by days between two units.")

    class Meta:
        abstract = True


class ItemHours(Hours):
    """All the hours of one unit that has any reported."""

    installation = models.ForeignKey(Installation, models.DO_NOTHING, **LOOSE)
    hours_at_start = models.FloatField(help_text="The unit's own total when its reported hours begin.")
    first_day = models.DateField()
    last_day = models.DateField()


class TotalHours(Hours):
    """Over all time."""


class QuarterHours(Hours):
    quarter = models.IntegerField()
    even = models.BooleanField(help_text="From periods that cover the whole quarter, so any day has an equal share.")
    cut_at_start = models.BooleanField(help_text="A reported period runs across the quarter's start.")
    cut_at_end = models.BooleanField()


class Counting(models.TextChoices):
    COUNTED = "counted", _("counted")
    NO_HOURS = "no_hours", _("left out: no hours reported")
    DEPENDENT = "dependent", _("not counted: dependent failure")
    DEFICIENCY = "deficiency", _("not counted: deficiency")
    RULED_OUT = "ruled_out", _("not counted: ruled out")


class Failures(Derived):
    """Sums of `FailureFact`."""

    counting = models.CharField(max_length=10, choices=Counting)
    failures = models.IntegerField()
    restorations = models.IntegerField()
    restoration_hours = models.FloatField()
    labours = models.IntegerField()
    labour_hours = models.FloatField()
    undated = models.IntegerField()
    costs = models.IntegerField(default=0)
    cost = models.FloatField(default=0)
    unconverted = models.IntegerField(default=0)
    off_hires = models.IntegerField(default=0)
    off_hire_hours = models.FloatField(default=0)

    class Meta:
        abstract = True


class TotalFailures(Failures):
    """Over all time."""


class KindFailures(Failures):
    """Over all time, by the features that pages ask for most."""

    FEATURES = ("part_key", "cause", "consequence")

    part_key = models.TextField()
    cause = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    consequence = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)


class QuarterFailures(Failures):
    quarter = models.IntegerField(null=True)


class QuarterWorks(Derived):
    """Sums of `WorkFact`."""

    kind = models.CharField(max_length=10)
    quarter = models.IntegerField()
    jobs = models.IntegerField()
    labours = models.IntegerField()
    labour_hours = models.FloatField()
    costs = models.IntegerField()
    cost = models.FloatField()
    unconverted = models.IntegerField()
    off_hires = models.IntegerField()
    off_hire_hours = models.FloatField()
    first_day = models.DateField()
    last_day = models.DateField()


class Costed(Derived):
    id = models.BigIntegerField(primary_key=True, help_text="Its record's id; negated at the component's own level.")
    cost = models.FloatField(null=True, help_text="In the company's currency.")
    unconverted = models.BooleanField(help_text="It has a cost, in a currency with no rate.")
    off_hire_hours = models.FloatField(null=True)

    class Meta:
        abstract = True


class WorkFact(Costed):
    """An accepted maintenance record, placed on its unit."""

    ship = models.ForeignKey(Ship, models.DO_NOTHING, **UNINDEXED)
    record = models.ForeignKey(MaintenanceRecord, models.DO_NOTHING, **UNINDEXED)
    installation = models.ForeignKey(Installation, models.DO_NOTHING, null=True, **UNINDEXED)
    kind = models.CharField(max_length=10)
    date = models.DateField()
    quarter = models.IntegerField()
    labour_hours = models.FloatField(null=True)
    routine = models.BooleanField(
        default=False, help_text="Planned work or an inspection that lists no parts. The few others have an index."
    )

    class Meta:
        indexes = [
            models.Index(fields=["ship", "quarter"], name="works_by_quarter"),
            models.Index(fields=["ship"], condition=models.Q(routine=False), name="works_beyond_routine"),
        ]


class FailureFact(Costed):
    """An accepted act, placed on its unit and in time, with copies of what filters ask of it."""

    act = models.ForeignKey(FailureAct, models.DO_NOTHING, **UNINDEXED)
    # No column: a way to the act's reading that does not pass through the table of acts.
    reading = models.ForeignObject(ActReading, models.DO_NOTHING, ["act"], ["act"], null=True, related_name="+")
    installation = models.ForeignKey(Installation, models.DO_NOTHING, null=True, **LOOSE)
    counting = models.CharField(max_length=10, choices=Counting)
    count = models.IntegerField()
    date = models.DateField(null=True)
    date_estimated = models.BooleanField()
    quarter = models.IntegerField(null=True, db_index=True)
    hours_at_failure = models.FloatField(null=True)
    hours_estimated = models.BooleanField()
    restoration_hours = models.FloatField(null=True, help_text="Only if known and actual.")
    labour_hours = models.FloatField(null=True, help_text="Only if known and actual.")

    part_key = models.TextField()
    part_position = models.TextField()
    replaced = models.BooleanField(null=True)
    conditions = models.CharField(max_length=3)
    detection = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    mode = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    symptom = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    nature = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    cause = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    remedy = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)
    consequence = models.ForeignKey(Code, models.DO_NOTHING, null=True, **UNINDEXED)


DERIVED_TABLES = (
    ItemHours,
    TotalHours,
    QuarterHours,
    FailureFact,
    KindFailures,
    TotalFailures,
    QuarterFailures,
    WorkFact,
    QuarterWorks,
)
