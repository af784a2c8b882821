from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Merge(models.Model):
    """Two names made one, with every step needed to take it back."""

    class Kind(models.TextChoices):
        MANUFACTURER = "manufacturer", _("manufacturer")
        MODEL = "model", _("model")
        PART = "part", _("part")

    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    merged = models.TextField(_("merged name"))
    kept = models.TextField(_("name kept"))
    at = models.DateTimeField(_("time"), default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    undone = models.BooleanField(_("undone"), default=False)
    steps = models.JSONField(default=list, editable=False)

    class Meta:
        verbose_name = _("merge")
        verbose_name_plural = _("merges")

    def __str__(self) -> str:
        return f"{self.merged} → {self.kept}"
