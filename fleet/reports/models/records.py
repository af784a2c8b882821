from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Position


class Status(models.TextChoices):
    DRAFT = "draft", _("draft")
    SUBMITTED = "submitted", _("submitted")
    RETURNED = "returned", _("returned")
    ACCEPTED = "accepted", _("accepted")
    SUPERSEDED = "superseded", _("superseded")


class Record(models.Model):
    """Something reported about an item. Only accepted records count."""

    ship_path: ClassVar[str] = "position__ship"

    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("main item"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT)
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        abstract = True
