"""What the records of this app share: an owner that can lock them, and checks that hold for every way in."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from math import isfinite
from typing import Any, ClassVar

from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

Faults = Iterator[tuple[str, StrOrPromise]]  # a field's name, or "" for the whole record, and the cause
LARGEST = 1_000_000


def within(least: float = 0, most: float = LARGEST) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(most)]


def amount(
    label: StrOrPromise, least: float = 0, most: float = LARGEST, **options: Any
) -> "models.FloatField[float | None, float | None]":
    """A number that may be unknown."""
    return models.FloatField(label, null=True, blank=True, validators=within(least, most), **options)


def line(label: StrOrPromise, **options: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=200, blank=True, **options)


def prose(label: StrOrPromise, **options: Any) -> "models.TextField[str, str]":
    return models.TextField(label, max_length=10_000, blank=True, **options)


def choice(label: StrOrPromise, choices: Any, **options: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=20, choices=choices, blank=True, **options)


def not_in_future(moment: date) -> None:
    """With a day's grace for clocks ahead of UTC."""
    if moment.toordinal() > (timezone.now() + timedelta(days=1)).toordinal():
        raise ValidationError(gettext("This is in the future."))


class GensetRecord(models.Model):
    """`owner_field` names the record that this one is a line of."""

    owner_field: ClassVar[str] = ""

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.root.get_absolute_url()

    @property
    def root(self) -> "GensetRecord":
        root: GensetRecord = getattr(self, self.owner_field).root if self.owner_field else self
        return root

    @property
    def lock_reason(self) -> str:
        """Why neither this record nor its lines may change; empty if they may."""
        return ""

    def faults(self) -> Faults:
        """What is wrong between fields or records. Asked only when each field is valid by itself."""
        yield from ()

    def complete(self) -> None:
        """Fill in what follows from the other fields."""

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        for field in self._meta.concrete_fields:
            value = getattr(self, field.attname)
            if isinstance(value, float) and not isfinite(value):
                raise ValidationError({field.name: gettext("Enter a number.")})
            if isinstance(value, date) and not 1900 <= value.year <= 2200:
                raise ValidationError({field.name: gettext("Enter a date between 1900 and 2200.")})
        super().clean_fields(exclude)

    def refuse_faults(self) -> None:
        errors: dict[str, list[str]] = {}
        for field, cause in self.faults():
            errors.setdefault(field or NON_FIELD_ERRORS, []).append(str(cause))
        if errors:
            raise ValidationError(errors)


class Closable(GensetRecord):
    closed_at = models.DateTimeField(pgettext_lazy("a date", "closed"), null=True, blank=True, editable=False)
    closed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        abstract = True

    @property
    def lock_reason(self) -> str:
        return gettext("“%(name)s” is closed, and nothing in it can change.") % {"name": self} if self.closed_at else ""


class Criterion(models.TextChoices):
    """GOST R 53176-2008, 4.6."""

    EMERGENCY_STOP = "emergency_stop", _("emergency stop")
    POWER_QUALITY = "power_quality", _("power quality outside the specification")
    LOST_FUNCTION = "lost_function", _("loss of an intended function")
    NONE = "none", _("none: a fault, not a failure")


class Exclusion(models.TextChoices):
    """GOST R 53176-2008, 5.2.1.10, a) to d). Its e) is a choice for each indicator."""

    DEPENDENT = "dependent", _("a) dependent failure")
    EXTERNAL = "external", _("b) external factors beyond the specified")
    MISUSE = "misuse", _("c) staff broke the operating instructions")
    MODIFIED = "modified", _("d) removed by a proven modification")


INDICATORS = {"mtbf": _("MTBF"), "restoration": _("restoration time"), "technical_use": _("technical use")}


class Classed(GensetRecord):
    """A failure as GOST R 53176-2008 counts it."""

    criterion = choice(_("failure criterion (4.6)"), Criterion)
    exclusion = choice(_("not counted at all, because (5.2.1.10)"), Exclusion)
    affects_mtbf = models.BooleanField(_("bears on MTBF"), default=True)
    affects_restoration = models.BooleanField(_("bears on restoration time"), default=True)
    affects_technical_use = models.BooleanField(_("bears on technical use"), default=True)
    grounds = prose(_("grounds for not counting it"))

    class Meta:
        abstract = True

    def counts_for(self, indicator: str) -> bool:
        affects: bool = getattr(self, f"affects_{indicator}")
        return affects and self.criterion != Criterion.NONE and not self.exclusion

    def faults(self) -> Faults:
        if self.criterion != Criterion.NONE and not all(map(self.counts_for, INDICATORS)) and not self.grounds:
            yield "grounds", _("Say why the failure is not counted.")
