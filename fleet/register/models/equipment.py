from datetime import date
from typing import ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.methods.exposure import Tenure
from fleet.register.models.codes import EquipmentClass
from fleet.register.models.ships import Ship
from fleet.register.names import NAME_LENGTH, KeyField, Named


class TimeBasis(models.TextChoices):
    """Field 9.12 of the failure act."""

    RUNNING = "running", _("running hours")
    CALENDAR = "calendar", _("calendar hours")


class EngineType(models.TextChoices):
    PETROL = "petrol", _("petrol")
    DIESEL = "diesel", _("diesel")
    GAS = "gas", _("gas")
    GAS_TURBINE = "gas_turbine", _("gas turbine")


class RemovalReason(models.TextChoices):
    """Only the first two are a limit state, and end a resource."""

    WORN_OUT = "worn_out", _("worn out")
    FAILED = "failed", _("failed beyond repair")
    MODERNISED = "modernised", _("modernised, or replaced by schedule")
    MOVED = "moved", _("moved elsewhere")
    SOLD = "sold", _("sold")


class Manufacturer(Named):
    country = models.CharField(_("country"), max_length=100, blank=True)

    class Meta(Named.Meta):
        verbose_name = _("manufacturer")
        verbose_name_plural = _("manufacturers")

    def get_absolute_url(self) -> str:
        return reverse("register:manufacturer", args=[self.pk])


class EquipmentModel(models.Model):
    """A model with no name stands for its manufacturer's equipment whose model is not stated."""

    name = models.CharField(_("name"), max_length=NAME_LENGTH, blank=True)
    key = KeyField()
    manufacturer = models.ForeignKey(
        Manufacturer, models.PROTECT, null=True, blank=True, verbose_name=_("manufacturer")
    )
    main_parameters = models.CharField(
        _("main parameters"),
        max_length=200,
        blank=True,
        default="",
        db_default="",
        help_text=_("Such as 200 kW, 750 rpm. They are printed on failure acts."),
    )

    class Meta:
        verbose_name = _("model")
        verbose_name_plural = _("models")
        ordering = ["key"]
        constraints = [
            models.UniqueConstraint(fields=["key", "manufacturer"], name="one_model_per_manufacturer"),
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(manufacturer=None), name="one_model_without_manufacturer"
            ),
        ]

    def __str__(self) -> str:
        return self.name or gettext("(not stated)")

    def get_absolute_url(self) -> str:
        return reverse("register:model", args=[self.pk])


class Part(models.Model):
    name = models.CharField(_("name"), max_length=NAME_LENGTH)
    key = KeyField()
    part_number = models.CharField(_("part number"), max_length=100, blank=True)

    class Meta:
        verbose_name = _("part")
        verbose_name_plural = _("parts")
        ordering = ["key", "part_number"]
        constraints = [models.UniqueConstraint(fields=["key", "part_number"], name="one_part_per_number")]

    def __str__(self) -> str:
        return f"{self.name} ({self.part_number})" if self.part_number else self.name


class FittedPart(models.Model):
    """How many of a part one item of a model holds."""

    model = models.ForeignKey(EquipmentModel, models.CASCADE, related_name="parts", verbose_name=_("model"))
    part = models.ForeignKey(Part, models.PROTECT, related_name="fittings", verbose_name=_("part"))
    per_item = models.PositiveIntegerField(_("number per item"), validators=[MinValueValidator(1)])
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("part of a model")
        verbose_name_plural = _("parts of models")
        constraints = [models.UniqueConstraint(fields=["model", "part"], name="one_fitting_per_part")]

    def __str__(self) -> str:
        return f"{self.model}: {self.part} × {self.per_item}"


class Position(models.Model):
    """A place on a ship, such as "DG 2". It outlives the units that fill it.

    A position with a `parent` is a component (RD 31.22.02-83, 2.3.16). It runs its own counter's hours, or
    else its main item's.
    """

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.PROTECT, related_name="positions", verbose_name=_("ship"))
    tag = models.CharField(_("tag"), max_length=NAME_LENGTH)
    key = KeyField(source="tag")
    name = models.CharField(_("name"), max_length=NAME_LENGTH, blank=True)
    equipment_class = models.ForeignKey(EquipmentClass, models.PROTECT, verbose_name=_("class"))
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="components", verbose_name=_("main item")
    )
    time_basis = models.CharField(_("time basis"), max_length=10, choices=TimeBasis, default=TimeBasis.RUNNING)
    critical = models.BooleanField(_("critical"), default=False)
    test_interval_days = models.PositiveSmallIntegerField(
        _("test interval, days"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(3660)]
    )
    redundant_group = models.CharField(_("redundant group"), max_length=100, blank=True, default="", db_default="")
    sfi_code = models.CharField(_("SFI code"), max_length=30, blank=True)
    iso_14224_code = models.CharField(_("ISO 14224 code"), max_length=30, blank=True)
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("position")
        verbose_name_plural = _("positions")
        constraints = [models.UniqueConstraint(fields=["ship", "key"], name="one_position_per_tag")]

    def __str__(self) -> str:
        return f"{self.ship} / {self.tag}"

    def get_absolute_url(self) -> str:
        return reverse("register:item", args=[self.pk])


class Installation(models.Model):
    """One unit's stay in one position, `installed` and `removed` included. It is what figures call an item."""

    ship_path: ClassVar[str] = "position__ship"

    position = models.ForeignKey(Position, models.CASCADE, related_name="installations", verbose_name=_("position"))
    model = models.ForeignKey(EquipmentModel, models.PROTECT, null=True, blank=True, verbose_name=_("model"))
    serial = models.CharField(_("serial number"), max_length=100, blank=True)
    manufactured = models.DateField(_("made"), null=True, blank=True)
    installed = models.DateField(_("installed"), null=True, blank=True)
    removed = models.DateField(_("removed"), null=True, blank=True)
    removal_reason = models.CharField(
        _("why it was removed"),
        max_length=10,
        choices=RemovalReason,
        blank=True,
        default="",
        db_default="",
        help_text=_("Only wear or a failure ends its resource. With no reason, it is taken as worn out."),
    )
    dates_estimated = models.BooleanField(
        _("the dates are those of its first and last job"), default=False, db_default=False, editable=False
    )
    warranty_until = models.DateField(_("under warranty until"), null=True, blank=True)
    hours_at_start = models.FloatField(
        _("hours at start"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text=_("The unit's own total when its records here begin."),
    )
    engine_type = models.CharField(
        _("engine type"), max_length=15, choices=EngineType, blank=True, help_text=_("Only for a genset.")
    )
    power_kw = models.FloatField(_("power, kW"), null=True, blank=True, validators=[MinValueValidator(0)])
    moved_from = models.OneToOneField(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        editable=False,
        related_name="moved_to",
        verbose_name=_("moved from"),
    )
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("installed unit")
        verbose_name_plural = _("installed units")

    def __str__(self) -> str:
        return f"{self.position} (–{self.removed.isoformat()})" if self.removed else str(self.position)

    @property
    def tenure(self) -> Tenure:
        return Tenure(self.installed or date.min, self.removed or date.max)
