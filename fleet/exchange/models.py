from typing import Any
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Import(models.Model):
    """One load of files. The rows that it created point to it; those that it changed are in the audit trail."""

    class State(models.TextChoices):
        CHECKING = "checking", _("being checked")
        REFUSED = "refused", _("needs attention")
        CHECKED = "checked", _("ready to load")
        LOADING = "loading", _("being loaded")
        LOADED = "loaded", _("loaded")
        UNDOING = "undoing", _("being undone")
        UNDONE = "undone", _("undone")

    at = models.DateTimeField(_("time"), default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    file_names = models.JSONField(default=list)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.LOADED)
    choices = models.JSONField(default=dict, help_text="What the user has settled: see `Choices`.")
    result = models.JSONField(default=dict, help_text="The last check or load: see `ImportResult`.")
    language = models.CharField(max_length=10, default="en", help_text="The language of the result's messages.")
    names_created = models.JSONField(default=dict, help_text="Ids of new manufacturers and the like, by model.")
    checks = models.PositiveIntegerField(default=0, help_text="Tells an answer to an older preview.")
    job_id = models.BigIntegerField(null=True, blank=True)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")

    def __str__(self) -> str:
        return ", ".join(self.file_names)

    def get_absolute_url(self) -> str:
        return reverse("exchange:import", args=[self.pk])

    @property
    def is_open(self) -> bool:
        """Waiting for the user, with nothing loaded."""
        return self.state in (self.State.REFUSED, self.State.CHECKED)

    @property
    def is_working(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.LOADING, self.State.UNDOING)


def original_path(original: Any, name: str) -> str:
    return f"imports/{uuid4().hex}"


class OriginalFile(models.Model):
    """A file as it was given."""

    part_of = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.TextField(_("name"))
    size_bytes = models.BigIntegerField(_("size"))
    file = models.FileField(upload_to=original_path)

    class Meta:
        verbose_name = _("imported file")
        verbose_name_plural = _("imported files")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class SavedMapping(models.Model):
    """How to read the next table that has the same headings."""

    shape = models.CharField(max_length=64, unique=True, help_text="A digest of the headings, in any order.")
    name = models.TextField(_("name"))
    choices = models.JSONField(default=dict)
    saved_at = models.DateTimeField(_("saved"), auto_now=True)

    class Meta:
        verbose_name = _("saved mapping")
        verbose_name_plural = _("saved mappings")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name


class Alias(models.Model):
    """A value in people's files and what it stands for: a merged name, or a company's own word for a code."""

    column = models.CharField(_("column"), max_length=30)
    key = models.TextField(_("in the file"))
    value = models.TextField(_("read as"))
    saved_in = models.ForeignKey(Import, models.CASCADE, null=True, blank=True, related_name="aliases")

    class Meta:
        verbose_name = _("alias")
        verbose_name_plural = _("aliases")
        ordering = ["column", "key"]
        constraints = [models.UniqueConstraint(fields=["column", "key"], name="one_alias_per_value")]

    def __str__(self) -> str:
        return f"{self.key} → {self.value}"
