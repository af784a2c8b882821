from typing import ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from fleet.register.models import Ship
from fleet.register.names import NAME_LENGTH
from fleet.reports.models import FailureAct


class Fault(models.Model):
    """A group of failures whose descriptions tell of one fault. Its names come from every ship's texts."""

    # The terms of `fleet.methods.texts.grouping`, joined by "+". Empty for a group that the office split off.
    key = models.CharField(max_length=200, blank=True, editable=False)
    name_en = models.TextField(editable=False)
    name_ru = models.TextField(editable=False)
    title = models.CharField(_("name"), max_length=NAME_LENGTH, blank=True)
    joined_to = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="joined", verbose_name=_("joined to")
    )
    split_from = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="splits", verbose_name=_("split from")
    )
    split_words = models.CharField(_("words"), max_length=NAME_LENGTH, blank=True)
    # Once the office has worked on a group, reading new texts takes no failure out of it.
    settled = models.BooleanField(_("kept by the office"), default=False)
    size = models.PositiveIntegerField(
        default=0, db_default=0, editable=False, help_text="The texts that had this key when they were last grouped."
    )

    class Meta:
        verbose_name = _("recurring fault")
        verbose_name_plural = _("recurring faults")
        constraints = [models.UniqueConstraint(fields=["key"], condition=~models.Q(key=""), name="one_fault_per_key")]

    def __str__(self) -> str:
        return self.title or (self.name_ru if get_language() == "ru" else self.name_en)

    def get_absolute_url(self) -> str:
        return reverse("analysis:fault", args=[self.pk])

    def standing(self) -> "Fault":
        """Itself, or the group that it was joined to."""
        return self.joined_to.standing() if self.joined_to else self


class ActReading(models.Model):
    """The group of an accepted act. No constraint ties it to the act, so it stands in the way of no deletion."""

    act = models.OneToOneField(
        FailureAct, models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="reading"
    )
    text = models.TextField(help_text="As much of the description as was read, to tell when it changes.")
    # A group is never deleted, and checking a million references to it would take longer than writing them.
    origin = models.ForeignKey(
        Fault, models.PROTECT, null=True, db_constraint=False, related_name="+", help_text="By the text alone."
    )
    fault = models.ForeignKey(
        Fault,
        models.PROTECT,
        null=True,
        db_constraint=False,
        related_name="readings",
        help_text="After the office's joins and splits.",
    )
    provisional = models.BooleanField(
        default=False, db_default=False, help_text="Put among the existing groups, and not yet grouped with the others."
    )


class ShipReading(models.Model):
    """A ship's texts are read, up to this number of its changes."""

    ship_path: ClassVar[str] = "ship"

    ship = models.OneToOneField(Ship, models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="+")
    changed = models.BigIntegerField()


class CodedField(models.TextChoices):
    PART = "part", _("part")
    SYMPTOM = "symptom", _("symptom")
    CAUSE = "cause", _("probable cause")


class Coding(models.Model):
    """Codes given to many acts in one step."""

    fault = models.ForeignKey(Fault, models.PROTECT, related_name="codings", verbose_name=_("recurring fault"))
    at = models.DateTimeField(_("time"), default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    given = models.JSONField(help_text="The part's name and the codes' ids, by the act's column.")
    before = models.JSONField(help_text="By act, what each column that was filled had held.")
    undone_at = models.DateTimeField(null=True)


class AcceptedSuggestion(models.Model):
    ship_path: ClassVar[str] = "act__position__ship"

    act = models.ForeignKey(FailureAct, models.CASCADE, related_name="accepted_suggestions", verbose_name=_("act"))
    field = models.CharField(_("field"), max_length=10, choices=CodedField)
    value = models.CharField(_("value"), max_length=NAME_LENGTH)  # a part's name, or a code
    confidence = models.FloatField(_("confidence"))
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("accepted by")
    )

    class Meta:
        verbose_name = _("accepted suggestion")
        verbose_name_plural = _("accepted suggestions")
        constraints = [models.UniqueConstraint(fields=["act", "field"], name="one_suggestion_per_field")]

    def __str__(self) -> str:
        return f"{self.get_field_display()}: {self.value}"


class Learned(models.Model):
    """What was learned about one field from the coded acts."""

    field = models.CharField(max_length=10, choices=CodedField, unique=True)
    digest = models.CharField(max_length=64, help_text="Of the examples.")
    labeller = models.JSONField(null=True, help_text="Null if the examples are too few.")
