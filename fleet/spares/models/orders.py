from decimal import Decimal

from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Part, Ship
from fleet.spares.models.catalogue import MONEY
from fleet.spares.models.store import Store

MOST_UNITS = 1_000_000_000


class Order(models.Model):
    """An order plan as it stood when drafted. Once approved, nothing in it changes."""

    class State(models.TextChoices):
        DRAFT = "draft", _("draft")
        APPROVED = "approved", _("approved")
        CLOSED = "closed", pgettext_lazy("an order", "closed")

    store = models.ForeignKey(Store, models.PROTECT, related_name="orders")
    ship = models.ForeignKey(
        Ship, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("delivered to")
    )  # or else to the shore store
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    months = models.PositiveSmallIntegerField(_("planning period, months"))
    guarantee = models.FloatField(_("guarantee"))
    budget = models.DecimalField(_("budget"), **MONEY)
    revision = models.PositiveIntegerField(_("revision"), default=1)
    drafted_at = models.DateTimeField(_("drafted"), default=timezone.now)
    drafted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(_("approved"), null=True, blank=True)
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        verbose_name = _("order")
        verbose_name_plural = _("orders")

    def __str__(self) -> str:
        return gettext("Order %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("spares:order", args=[self.pk])

    @property
    def cost(self) -> Decimal:
        return sum((line.quantity * line.price for line in self.lines.all() if line.price), Decimal(0))


class OrderLine(models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    part = models.ForeignKey(Part, models.PROTECT, related_name="+", verbose_name=_("part"))
    quantity = models.PositiveIntegerField(_("quantity"), validators=[MaxValueValidator(MOST_UNITS)])
    price = models.DecimalField(_("price"), **MONEY)
    note = models.CharField(_("reason for the change"), max_length=500, blank=True)
    inputs = models.JSONField(help_text="The part's line of the plan, with all that it was worked out from.")

    class Meta:
        verbose_name = _("order line")
        verbose_name_plural = _("order lines")
        constraints = [models.UniqueConstraint(fields=["order", "part"], name="one_line_per_part")]

    def __str__(self) -> str:
        return f"{self.order}: {self.inputs['name']}"
