from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _


class Coded(models.Model):
    """An entry of a code list, named in both languages."""

    class Origin(models.TextChoices):
        STANDARD = "standard", _("RD 31.22.02-83")
        PRODUCT = "product", _("the product's own default")
        COMPANY = "company", _("added by the company")

    code = models.CharField(_("code"), max_length=20)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children", verbose_name=_("listed under")
    )
    name_en = models.CharField(_("English name"), max_length=500)
    name_ru = models.CharField(_("Russian name"), max_length=500, blank=True)
    note = models.TextField(_("note"), blank=True)
    uncertain = models.BooleanField(_("uncertain reading of the standard"), default=False)
    origin = models.CharField(_("origin"), max_length=10, choices=Origin, default=Origin.COMPANY, editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.code} {self.name}" + (" (?)" if self.uncertain else "")

    def clean(self) -> None:
        if self.pk and self.parent and self.parent.pk in self.with_descendants([self.pk]):
            raise ValidationError({"parent": _("An entry cannot be listed under itself or under one of its own.")})

    @property
    def name(self) -> str:
        return self.name_ru if get_language() == "ru" and self.name_ru else self.name_en

    @classmethod
    def with_descendants(cls, ids: Iterable[int]) -> set[int]:
        found = fresh = set(ids)
        entries: Any = cls._default_manager  # The type checker's Django plugin fails on an abstract model's query.
        while fresh:
            fresh = set(entries.filter(parent__in=fresh).values_list("pk", flat=True)) - found
            found = found | fresh
        return found


class EquipmentClass(Coded):
    """RD 31.22.02-83, Appendix 1: part of the ship, functional complex, equipment group."""

    class Meta:
        verbose_name = _("equipment class")
        verbose_name_plural = _("equipment classes")
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["code"], name="one_class_per_code")]


class CodeList(models.TextChoices):
    DETECTION = "detection", _("how found (9.1)")
    LATITUDE = "latitude", _("conditions, first digit (9.2)")
    LOCATION = "location", _("conditions, second digit (9.2)")
    EXPOSURE = "exposure", _("conditions, third digit (9.2)")
    MODE = "mode", _("operating mode (9.3)")
    SYMPTOM = "symptom", _("symptom (9.4)")
    NATURE = "nature", _("nature of failure (9.5)")
    CAUSE = "cause", _("probable cause (9.6)")
    REMEDY = "remedy", _("remedy (9.7)")
    CONSEQUENCE = "consequence", _("consequence (9.8)")
    PERFORMER = "performer", _("who did the work (9.9)")
    DEFICIENCY = "deficiency", _("deficiency group (2.3.4)")
    SHIP_PART = "ship_part", _("part of the ship (3.1.3)")


class Code(Coded):
    code_list = models.CharField(_("list"), max_length=20, choices=CodeList)
    heading = models.BooleanField(_("a heading, not a code"), default=False)

    class Meta:
        verbose_name = _("code")
        verbose_name_plural = _("codes")
        ordering = ["code_list", "code"]
        constraints = [models.UniqueConstraint(fields=["code_list", "code"], name="one_code_per_list")]

    def clean(self) -> None:
        super().clean()
        if isinstance(self.parent, Code) and self.parent.code_list != self.code_list:
            raise ValidationError({"parent": _("Choose an entry of the same list.")})
