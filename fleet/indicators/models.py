from typing import ClassVar

from django.db import models

from fleet.register.models import Ship


class Extract(models.Model):
    """One table of arrays worked out from one ship's rollups. `fleet.indicators.extracts.storing` holds the rules."""

    ship_path: ClassVar[str] = "ship"

    ship = models.ForeignKey(Ship, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=30)
    table = models.CharField(max_length=30, help_text="Empty in the one row that says what the others rest on.")
    share = models.BigIntegerField(help_text="Which piece of a table that is stored in pieces, such as a model's id.")
    stamp = models.CharField(max_length=64, help_text="A digest of the content; or the layout's and ship's versions.")
    labels = models.TextField(help_text="In JSON, the texts that columns index; or the other inputs' digests.")
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "table", "share", "ship"], name="one_extract")]

    def __str__(self) -> str:
        return f"{self.kind} {self.table} {self.share}"
