from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext

from fleet.register.models import Dataset, Ship
from fleet.rollups.selection import NOT_STATED, Selection


class Store(models.Model):
    """The shore stock that serves the ships of one data set. That of no data set is the company's own."""

    dataset = models.ForeignKey(Dataset, models.PROTECT, null=True, blank=True, related_name="+")
    changes = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(Coalesce("dataset", 0), name="one_store_per_dataset")]

    def __str__(self) -> str:
        return str(self.dataset) if self.dataset else gettext("The company's records")

    @property
    def key(self) -> str:
        """Its value of the `dataset` filter."""
        return self.dataset.name if self.dataset else NOT_STATED

    @property
    def selection(self) -> Selection:
        return Selection({"dataset": (self.key,)})

    def ships(self) -> models.QuerySet[Ship]:
        return Ship.objects.filter(dataset=self.dataset_id)
