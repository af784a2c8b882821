from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Position
from fleet.register.names import NAME_LENGTH
from fleet.reports.models.fields import validate_amount


def validate_reading(value: float) -> None:
    if not abs(value) < 1e12:  # NaN fails this too
        raise ValidationError(gettext("This is too large to be a measurement."))


class Measurement(models.Model):
    """A line of the condition log (form ED-4): one quantity, at one point of an item or component, on one day."""

    ship_path: ClassVar[str] = "position__ship"

    position = models.ForeignKey(Position, models.PROTECT, related_name="measurements", verbose_name=_("item"))
    date = models.DateField(_("date"))
    quantity = models.CharField(_("what is measured"), max_length=NAME_LENGTH, help_text=_("Such as liner wear."))
    point = models.CharField(_("where it is measured"), max_length=100, blank=True, help_text=_("Such as cylinder 3."))
    value = models.FloatField(_("measured value"), validators=[validate_reading])
    units = models.CharField(_("unit of measure"), max_length=20, blank=True)
    limit = models.FloatField(
        _("limit"),
        null=True,
        blank=True,
        validators=[validate_reading],
        help_text=_("The greatest or least value allowed. The latest one given holds."),
    )
    item_hours = models.FloatField(
        _("item's hours"),
        null=True,
        blank=True,
        validators=[validate_amount],
        help_text=_("Leave it empty to have it estimated from the date."),
    )
    renewed = models.BooleanField(
        _("the first measurement of a new part"), default=False, help_text=_("Wear is counted afresh from it.")
    )
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("measurement")
        verbose_name_plural = _("measurements")

    def __str__(self) -> str:
        return f"{self.position}: {f'{self.quantity} {self.point}'.strip()}, {self.date}"
