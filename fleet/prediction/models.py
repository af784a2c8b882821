from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.register.models import EngineType, EquipmentModel
from fleet.register.names import NAME_LENGTH


def between(least: float, most: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(least), MaxValueValidator(most)]


class Calculation(models.Model):
    """Only inputs are stored. Results are worked out when they are read, so they follow the fleet's records."""

    name = models.CharField(_("name"), max_length=NAME_LENGTH)
    model = models.ForeignKey(
        EquipmentModel,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("model in the register"),
        help_text=_("Its service record is set against this calculation."),
    )
    part = models.CharField(
        _("only this part of it"),
        max_length=NAME_LENGTH,
        blank=True,
        help_text=_("Such as the generator of a genset. Left empty, every failure of the model counts."),
    )
    notes = models.TextField(_("conclusions and tasks for the next stage"), blank=True, max_length=10_000)

    class Meta:
        abstract = True
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name


class Prediction(Calculation):
    """One design of an electrical machine (OST 1 00151-88)."""

    inputs = models.JSONField(_("inputs"))
    variant_of = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="variants", verbose_name=_("variant of")
    )

    class Meta(Calculation.Meta):
        verbose_name = _("machine prediction")
        verbose_name_plural = _("machine predictions")

    def get_absolute_url(self) -> str:
        return reverse("prediction:detail", args=[self.pk])


class BlockDiagram(Calculation):
    """A genset or any system, with what is required of it (GOST R 53176-2008, 5.1)."""

    structure = models.JSONField(_("blocks"))
    mission_hours = models.FloatField(
        _("mission, h"), default=720, validators=between(0.001, 1e6), help_text=_("A 30-day voyage is 720 h.")
    )
    engine_type = models.CharField(
        _("engine type"),
        max_length=15,
        choices=EngineType,
        blank=True,
        help_text=_("For a single genset: with its power, this finds its norms."),
    )
    power_kw = models.FloatField(_("power, kW"), null=True, blank=True, validators=between(0.001, 1e6))
    required_mtbf_hours = models.FloatField(
        _("MTBF at least, h"),
        null=True,
        blank=True,
        validators=between(0.001, 1e12),
        help_text=_("A requirement typed here replaces the norm."),
    )
    required_restoration_hours = models.FloatField(
        _("mean restoration at most, h"), null=True, blank=True, validators=between(0.001, 1e6)
    )
    required_technical_use = models.FloatField(
        _("technical-use factor at least"), null=True, blank=True, validators=between(0, 1)
    )
    required_survival_probability = models.FloatField(
        _("probability of no failure in the mission at least"),
        null=True,
        blank=True,
        validators=between(0, 1),
        help_text=_("Judged with nothing repaired during the mission."),
    )
    maintenance_hours_per_1000 = models.FloatField(
        _("planned maintenance, h per 1000 running hours"), null=True, blank=True, validators=between(0, 1e6)
    )
    storage_life_years = models.FloatField(
        _("declared 90-percent storage life, years"), null=True, blank=True, validators=between(0, 1000)
    )

    class Meta(Calculation.Meta):
        verbose_name = _("block diagram")
        verbose_name_plural = _("block diagrams")

    def get_absolute_url(self) -> str:
        return reverse("prediction:diagram", args=[self.pk])
