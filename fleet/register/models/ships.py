from typing import ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.register.names import Named


class Dataset(Named):
    """Ships whose records are never pooled with the company's own, such as simulated ones."""

    simulated = models.BooleanField(_("simulated"), default=False)
    note = models.TextField(_("note"), blank=True)

    class Meta:
        verbose_name = _("data set")
        verbose_name_plural = _("data sets")
        ordering = ["pk"]

    def __str__(self) -> str:
        return gettext(self.name)


class ShipType(Named):
    class Meta(Named.Meta):
        verbose_name = _("ship type")
        verbose_name_plural = _("ship types")


class Series(Named):
    class Meta(Named.Meta):
        verbose_name = _("series")
        verbose_name_plural = _("ship series")


class Ship(Named):
    """A ship or a shore site."""

    class Kind(models.TextChoices):
        SHIP = "ship", _("ship")
        SITE = "site", _("shore site")

    ship_path: ClassVar[str] = "pk"

    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SHIP)
    ship_type = models.ForeignKey(ShipType, models.PROTECT, null=True, blank=True, verbose_name=_("ship type"))
    series = models.ForeignKey(Series, models.PROTECT, null=True, blank=True, verbose_name=_("series"))
    number_in_series = models.PositiveSmallIntegerField(
        _("number in the series"), null=True, blank=True, help_text=_("The lead ship is 1.")
    )
    imo = models.CharField(_("IMO number"), max_length=20, blank=True)
    builder_country = models.CharField(_("builder's country"), max_length=100, blank=True)
    yard = models.CharField(_("yard"), max_length=200, blank=True)
    yard_number = models.CharField(_("yard number"), max_length=20, blank=True, default="", db_default="")
    commissioned = models.DateField(_("in service from"), null=True, blank=True)
    withdrawn = models.DateField(_("left the fleet"), null=True, blank=True)
    day_rate = models.FloatField(
        _("day rate"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(1e12)],
        help_text=_("What a day off hire costs, in the company's currency. Findings value off-hire by it."),
    )
    dataset = models.ForeignKey(Dataset, models.PROTECT, null=True, blank=True, verbose_name=_("data set"))
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta(Named.Meta):
        verbose_name = _("ship or site")
        verbose_name_plural = _("ships and sites")

    def get_absolute_url(self) -> str:
        return reverse("register:ship", args=[self.pk])

    @property
    def label(self) -> str:
        """Its name in a list, marked if it has been sold or scrapped."""
        gone = self.withdrawn and self.withdrawn < timezone.localdate()
        return f"{self.name} ({gettext('left the fleet')})" if gone else self.name


class ShipVersion(models.Model):
    """A ship's figures are current while `computed` has caught up with `changed`."""

    ship_path: ClassVar[str] = "ship"

    ship = models.OneToOneField(Ship, models.CASCADE, primary_key=True, related_name="version")
    changed = models.BigIntegerField(default=0)
    computed = models.BigIntegerField(default=0)
    # For the receipt register: the indexes of the quarters with imported hours, good while `changed` is as noted.
    imported_quarters = models.JSONField(null=True, blank=True)
    imported_quarters_as_of = models.BigIntegerField(null=True, blank=True)
