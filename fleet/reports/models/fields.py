"""Bulk loads leave most columns out, so each has a default in the database or allows null."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext as _


def validate_amount(value: float) -> None:
    if not 0 <= value < 1e9:  # NaN fails this too
        raise ValidationError(_("Enter a number of zero or more, below a thousand million."))


COUNT_LIMITS = [MinValueValidator(1), MaxValueValidator(1_000_000)]
OPTIONAL_TEXT: dict[str, Any] = {"blank": True, "default": "", "db_default": ""}
