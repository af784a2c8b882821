from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.register.models import EquipmentModel, Part
from fleet.register.models.money import CURRENCY_CODE
from fleet.register.names import KeyField, name_key
from fleet.reports.models.fields import validate_amount

MONEY: dict[str, Any] = {
    "max_digits": 14,
    "decimal_places": 2,
    "null": True,
    "blank": True,
    "validators": [MinValueValidator(Decimal(0))],
}
LONGEST_LEAD_DAYS = 1825
HIGHEST_GUARANTEE = 0.999


def validate_guarantee(value: float) -> None:
    if not 0.5 <= value <= HIGHEST_GUARANTEE:
        raise ValidationError(_("Enter a guarantee from 0.5 to 0.999."))


def validate_positive(value: float) -> None:
    if not 1 <= value < 1e9:
        raise ValidationError(_("Enter a number of one or more, below a thousand million."))


class PartTerms(models.Model):
    """What buying, keeping and lacking a part costs (RD 31.22.02-83, 3.3.4).

    Money is in the company's currency, but for a price that names another.
    """

    part = models.OneToOneField(Part, models.CASCADE, related_name="terms", verbose_name=_("part"))
    supplier = models.CharField(_("supplier"), max_length=200, blank=True)
    price = models.DecimalField(_("price, delivered"), **MONEY)
    currency = models.CharField(
        _("currency of the price"),
        max_length=3,
        blank=True,
        default="",
        db_default="",
        validators=[CURRENCY_CODE],
        help_text=_("If it is not the company's."),
    )
    lead_time_days = models.PositiveIntegerField(
        _("lead time, days"), null=True, blank=True, validators=[MaxValueValidator(LONGEST_LEAD_DAYS)]
    )
    shortage_cost = models.DecimalField(
        _("shortage cost"), help_text=_("The loss when one is wanted and none is in stock."), **MONEY
    )
    holding_cost = models.DecimalField(_("holding cost, a year"), **MONEY)
    guarantee = models.FloatField(
        _("chosen guarantee"),
        null=True,
        blank=True,
        validators=[validate_guarantee],
        help_text=_("Such as 0.95. If empty, it comes from the costs, or else from the plan."),
    )
    minimum_aboard = models.PositiveIntegerField(
        _("minimum on board"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(1_000_000)],
        help_text=_("For a ship on which critical equipment uses the part. If empty, it is one."),
    )
    restorable = models.BooleanField(
        _("restored, not scrapped"),
        default=False,
        help_text=_("Replacements in acts are then no demand. Only issues for scrapped parts are."),
    )
    estimated_yearly_demand = models.FloatField(
        _("estimated yearly demand"),
        null=True,
        blank=True,
        validators=[validate_amount],
        help_text=_("For a new part: it is used until twelve months are recorded."),
    )
    planned_replacement_cost = models.DecimalField(
        _("cost of a planned replacement"), help_text=_("The part and the labour."), **MONEY
    )
    failure_cost = models.DecimalField(
        _("cost of a replacement after failure"), help_text=_("The part, the labour and the damage."), **MONEY
    )

    class Meta:
        verbose_name = _("terms of a part")
        verbose_name_plural = _("terms of parts")

    def __str__(self) -> str:
        return str(self.part)


class MaintenancePlan(models.Model):
    """A line of the maintenance schedule, for every item of a model."""

    model = models.ForeignKey(EquipmentModel, models.CASCADE, related_name="+", verbose_name=_("model"))
    work = models.CharField(_("work"), max_length=500, help_text=_("As the ships name it in their reports."))
    key = KeyField(source="work")
    interval_hours = models.FloatField(_("planned interval, h"), validators=[validate_positive])
    labour_hours = models.FloatField(
        _("planned labour, man-hours"), null=True, blank=True, validators=[validate_amount]
    )

    class Meta:
        verbose_name = _("planned maintenance")
        verbose_name_plural = _("planned maintenance")
        constraints = [models.UniqueConstraint(fields=["model", "key"], name="one_plan_per_work")]

    def __str__(self) -> str:
        return f"{self.model}: {self.work}"

    def clean(self) -> None:
        twins = MaintenancePlan.objects.filter(model=self.model_id, key=name_key(self.work or ""))
        if twins.exclude(pk=self.pk).exists():
            raise ValidationError({"work": _("This work is already planned for this model.")})


class Resource(models.Model):
    """How long an item of a model is meant to last before it is renewed."""

    model = models.OneToOneField(EquipmentModel, models.CASCADE, related_name="+", verbose_name=_("model"))
    resource_hours = models.FloatField(_("resource, h"), validators=[validate_positive])
    renewal_cost = models.DecimalField(_("cost of a renewal"), **MONEY)

    class Meta:
        verbose_name = _("resource of a model")
        verbose_name_plural = _("resources of models")

    def __str__(self) -> str:
        return str(self.model)
