"""What every job has, whether it is a failure or planned work."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.register.models.money import CURRENCY_CODE
from fleet.register.names import NAME_LENGTH
from fleet.reports.models.fields import OPTIONAL_TEXT, validate_amount

GREATEST_COST = 1e13
MOST_PARTS_USED = 500
JOB_FIELDS = ("order", "cost", "currency", "off_hire_hours", "parts_used")


def validate_cost(value: float) -> None:
    """A credit note is a negative cost."""
    if not abs(value) < GREATEST_COST:  # NaN fails this too
        raise ValidationError(gettext("This is too large to be a cost."))


def validate_parts_used(lines: Any) -> None:
    def is_sound(line: Any) -> bool:
        if not isinstance(line, dict) or not set(line) <= {"part", "part_number", "quantity"}:
            return False
        texts, quantity = (line.get("part"), line.get("part_number", "")), line.get("quantity")
        return (
            all(isinstance(text, str) and len(text) <= NAME_LENGTH and "\0" not in text for text in texts)
            and bool(line["part"])
            and (quantity is None or (isinstance(quantity, int | float) and 0 <= quantity < 1e9))
        )

    if not (isinstance(lines, list) and len(lines) <= MOST_PARTS_USED and all(map(is_sound, lines))):
        raise ValidationError(gettext("Each part used needs a name; its quantity, if given, is zero or more."))


class Job(models.Model):
    """The cost and off-hire are those of the whole job, even of an act that stands for several failures."""

    order = models.CharField(_("work order"), max_length=50, **OPTIONAL_TEXT)
    cost = models.FloatField(_("cost"), null=True, blank=True, validators=[validate_cost])
    currency = models.CharField(_("currency"), max_length=3, validators=[CURRENCY_CODE], **OPTIONAL_TEXT)
    off_hire_hours = models.FloatField(_("off-hire, h"), null=True, blank=True, validators=[validate_amount])
    # A list of {"part", "part_number", "quantity"}. Null, as for an empty cell, is "not known".
    parts_used = models.JSONField(_("parts used"), null=True, blank=True, validators=[validate_parts_used])

    class Meta:
        abstract = True
