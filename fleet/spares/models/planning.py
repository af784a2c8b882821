from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Part, Ship
from fleet.reports.models.fields import COUNT_LIMITS
from fleet.spares.models.store import Store


class PlannedNeed(models.Model):
    """Parts for work that the office plans, such as a docking, over and above the ships' requests."""

    store = models.ForeignKey(Store, models.PROTECT, related_name="needs")
    part = models.ForeignKey(Part, models.PROTECT, related_name="+", verbose_name=_("part"))
    ship = models.ForeignKey(Ship, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("ship"))
    quantity = models.PositiveIntegerField(_("quantity"), validators=COUNT_LIMITS)
    due = models.DateField(_("needed by"), help_text=_("Delete the need once its parts are issued."))
    purpose = models.CharField(_("wanted for"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("planned need")
        verbose_name_plural = _("planned needs")

    def __str__(self) -> str:
        return f"{self.part} × {self.quantity}"

    def clean(self) -> None:
        if self.ship and self.ship.dataset_id != self.store.dataset_id:
            raise ValidationError({"ship": _("This ship belongs to another data set.")})


class ShipSupply(models.Model):
    """How long a ship goes without a delivery of spares."""

    store = models.ForeignKey(Store, models.PROTECT, related_name="supplies")
    ship = models.OneToOneField(Ship, models.CASCADE, related_name="+", verbose_name=_("ship"))
    interval_days = models.PositiveSmallIntegerField(
        _("days between supplies"), validators=[MinValueValidator(1), MaxValueValidator(1825)]
    )

    class Meta:
        verbose_name = _("supply of a ship")
        verbose_name_plural = _("supplies of ships")

    def __str__(self) -> str:
        return str(self.ship)

    def clean(self) -> None:
        if self.ship_id and self.ship.dataset_id != self.store.dataset_id:
            raise ValidationError({"ship": _("This ship belongs to another data set.")})


class FleetChange(models.Model):
    """The a₁ and a₂ of formula 11. Naming a ship tells which parts they concern."""

    store = models.ForeignKey(Store, models.PROTECT, related_name="fleet_changes")
    ship = models.OneToOneField(Ship, models.CASCADE, related_name="+", verbose_name=_("ship"))
    leaves = models.BooleanField(_("this ship leaves the fleet"), default=False)
    sisters_joining = models.PositiveSmallIntegerField(
        _("ships like it that join"), default=0, validators=[MaxValueValidator(1000)]
    )

    class Meta:
        verbose_name = _("change to the fleet")
        verbose_name_plural = _("changes to the fleet")

    def __str__(self) -> str:
        return str(self.ship)

    def clean(self) -> None:
        if not self.leaves and not self.sisters_joining:
            raise ValidationError(_("Say that the ship leaves, or how many like it join."))
        if self.ship_id and self.ship.dataset_id != self.store.dataset_id:
            raise ValidationError({"ship": _("This ship belongs to another data set.")})


class ShipExtract(models.Model):
    """What releases up to 1.1 kept in place of `fleet.indicators.models.Extract`. Their backups still hold it."""

    ship_path = "ship"

    ship = models.OneToOneField(Ship, models.CASCADE, primary_key=True, related_name="+")
    stamp = models.CharField(max_length=200)
    names = models.JSONField()
    quarters = models.BinaryField()
    stays = models.BinaryField()
    uses = models.BinaryField()
    lives = models.BinaryField()
    fitted = models.BinaryField()


class StoredOutlook(models.Model):
    """What the job last worked out. It is used only while `stamp` matches the records."""

    store = models.OneToOneField(Store, models.CASCADE, primary_key=True, related_name="+")
    stamp = models.CharField(max_length=200)
    parts = models.JSONField()
    backtest = models.JSONField()
    shares = models.JSONField(null=True)
    arrays = models.BinaryField(null=True, help_text="The ships' shares and the parts' months, in NumPy's format.")
    memo = models.JSONField(null=True, help_text="See `fleet.spares.memo`. It holds whatever the stamp.")
