from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Part, Ship
from fleet.spares.models.orders import MOST_UNITS, Order
from fleet.spares.models.store import Store


class Movement(models.Model):
    """An entry of the stock ledger. A mistake is cancelled, never erased.

    It is made `aboard` a ship, or else in the shore store. An issue or a transfer goes from there to `ship`; a
    transfer with no `ship` goes to the shore store.
    """

    class Kind(models.TextChoices):
        RECEIPT = "receipt", _("receipt")
        ISSUE = "issue", _("issue to a ship")
        COUNT = "count", _("stock count")
        USE = "use", _("use on board")
        TRANSFER = "transfer", _("transfer of stock")

    class Use(models.TextChoices):
        SCRAPPED = "scrapped", _("in place of a scrapped part")
        EXCHANGE = "exchange", _("in exchange for a part to be restored")
        PLANNED = "planned", _("for planned work")

    store = models.ForeignKey(Store, models.PROTECT, related_name="movements")
    part = models.ForeignKey(Part, models.PROTECT, related_name="+", verbose_name=_("part"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    date = models.DateField(_("date"))
    quantity = models.PositiveIntegerField(_("quantity"), validators=[MaxValueValidator(MOST_UNITS)])
    ship = models.ForeignKey(Ship, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("ship"))
    aboard = models.ForeignKey(
        Ship, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("on board")
    )
    use = models.CharField(_("use"), max_length=10, choices=Use, blank=True)
    order = models.ForeignKey(
        Order, models.PROTECT, null=True, blank=True, related_name="receipts", verbose_name=_("order")
    )
    request_key = models.CharField(max_length=40, blank=True, editable=False)
    entry_key = models.CharField(max_length=40, blank=True, editable=False)  # A form sent twice makes one entry.
    note = models.CharField(_("note"), max_length=500, blank=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )
    cancelled_because = models.CharField(_("cancelled because"), max_length=500, blank=True, editable=False)

    class Meta:
        verbose_name = _("stock movement")
        verbose_name_plural = _("stock movements")

    def __str__(self) -> str:
        return f"{self.date}: {self.part} × {self.quantity}"


class Consumption(models.Model):
    """A month's imported use of a part. It moves no stock.

    With no ship it is the whole fleet's, or, if its table named ships in other rows, the shore store's own.
    """

    store = models.ForeignKey(Store, models.PROTECT, related_name="consumption", db_index=False)
    part = models.ForeignKey(Part, models.PROTECT, related_name="+")
    ship = models.ForeignKey(Ship, models.PROTECT, null=True, blank=True, related_name="+")
    beside_ships = models.BooleanField(default=False, db_default=False, help_text="Its table named ships.")
    month = models.PositiveIntegerField(help_text="Year × 12 + month − 1.")
    quantity = models.FloatField()
    days = models.JSONField(null=True, blank=True, help_text="The quantity by day of the month, if it came as a list.")
    imported_in = models.ForeignKey("exchange.Import", models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint("store", "part", "month", Coalesce("ship", 0), name="one_consumption_a_place")
        ]


class EarlierConsumption(models.Model):
    """What a month held before an import changed it, so that the import can be undone."""

    consumption = models.ForeignKey(Consumption, models.CASCADE, related_name="+")
    replaced_in = models.ForeignKey("exchange.Import", models.PROTECT, related_name="+")
    imported_in = models.ForeignKey("exchange.Import", models.PROTECT, null=True, blank=True, related_name="+")
    beside_ships = models.BooleanField()
    quantity = models.FloatField()
    days = models.JSONField(null=True, blank=True)


class DeclinedRequest(models.Model):
    """What is left of this request of a ship will not be issued."""

    ship_path = "ship"

    ship = models.ForeignKey(Ship, models.CASCADE, related_name="+")
    request_key = models.CharField(max_length=40, unique=True)
    reason = models.CharField(_("reason"), max_length=500)

    class Meta:
        verbose_name = _("declined request")
        verbose_name_plural = _("declined requests")

    def __str__(self) -> str:
        return self.reason
