"""The checks of an analysis's settings, for the page, the API and the command. Each also refuses NaN."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.files.reading.numbers import LARGEST


def share(value: float) -> None:
    if not 0 < value < 1:
        raise ValidationError(_("Give a share between 0 and 1, such as 0.9."))


def shape(value: float) -> None:
    if not 0.1 <= value <= 20:
        raise ValidationError(_("Give a shape from 0.1 to 20."))


def period(value: float) -> None:
    if not 0 < value < LARGEST:
        raise ValidationError(_("Give a positive time, in the unit of the table."))
