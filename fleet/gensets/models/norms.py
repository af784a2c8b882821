from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import Faults, GensetRecord, amount, choice, within
from fleet.gensets.reference_data import SOURCE
from fleet.register.models import EngineType, EquipmentClass, EquipmentModel, TimeBasis
from fleet.web.numbers import exact


def source_text(source: str) -> str:
    """The standard's table is stored under its English name."""
    return gettext(SOURCE) if source == SOURCE else source


class NormTable(GensetRecord):
    name = models.CharField(_("name"), max_length=200, unique=True)
    source = models.TextField(_("source"), max_length=2000, help_text=_("The document that sets these norms."))
    standard = models.BooleanField(_("comes with the product"), default=False, editable=False)

    class Meta:
        verbose_name = _("norm table")
        verbose_name_plural = _("norm tables")
        ordering = ["pk"]

    def __str__(self) -> str:
        return source_text(self.name)

    def get_absolute_url(self) -> str:
        return reverse("gensets:norm-table", args=[self.pk])

    @property
    def lock_reason(self) -> str:
        reason = gettext("The standard's table cannot change. A row in a table of your own takes its place.")
        return reason if self.standard else ""


class GensetNorm(GensetRecord):
    """A row of GOST R 53176-2008, Table 1, or of a company's table. It covers what meets all that it names."""

    owner_field: ClassVar[str] = "table"

    table = models.ForeignKey(NormTable, models.CASCADE, related_name="norms", verbose_name=_("norm table"))
    equipment_class = models.ForeignKey(
        EquipmentClass,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("class"),
        help_text=_("It includes the classes below it."),
    )
    model = models.ForeignKey(EquipmentModel, models.PROTECT, null=True, blank=True, verbose_name=_("model"))
    engine_type = choice(_("engine type"), EngineType)
    power_over_kw = amount(_("power over, kW"), help_text=_("Equal edges mean that single rating."))
    power_up_to_kw = amount(_("power up to, kW"))
    time_basis = models.CharField(_("time basis"), max_length=10, choices=TimeBasis, default=TimeBasis.RUNNING)
    mtbf_hours = models.FloatField(_("MTBF at least, h"), validators=within(1, 100_000_000))
    restoration_hours = amount(_("mean restoration at most, h"), 0.01)
    technical_use = amount(_("technical-use factor at least"), 0.01, 1)
    storage_life_years = amount(_("90 % storage life at least, years"), 0, 100)
    inferred = models.JSONField(default=list, editable=False, help_text="Fields blank in the printed table.")

    class Meta:
        verbose_name = _("norm")
        verbose_name_plural = _("norms")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.table}: {self.coverage}"

    @property
    def source(self) -> str:
        return self.table.name

    @property
    def coverage(self) -> str:
        over, up_to = self.power_over_kw, self.power_up_to_kw
        edges = {"over": exact(over), "up_to": exact(up_to)}
        if up_to is None:
            power = "" if over is None else gettext("over %(over)s kW") % edges
        elif over == up_to:
            power = gettext("%(up_to)s kW") % edges
        else:
            power = (gettext("over %(over)s to %(up_to)s kW") if over else gettext("up to %(up_to)s kW")) % edges
        named = [self.equipment_class, self.model, self.get_engine_type_display(), power]
        return ", ".join(str(part) for part in named if part)

    def covers(self, engine_type: str, power_kw: float | None) -> bool:
        """By engine type and power alone."""
        if self.engine_type not in ("", engine_type):
            return False
        over, up_to = self.power_over_kw, self.power_up_to_kw
        if over is None and up_to is None:
            return True
        if not power_kw:
            return False
        return power_kw == up_to or ((over or 0) < power_kw and (up_to is None or power_kw < up_to))

    def faults(self) -> Faults:
        if not (self.equipment_class_id or self.model_id or self.engine_type):
            yield "equipment_class", _("Name a class, a model or an engine type.")
        if self.power_up_to_kw is not None and self.power_up_to_kw < (self.power_over_kw or 0):
            yield "power_up_to_kw", _("The upper edge is below the lower one.")


def norm_for(engine_type: str, power_kw: float | None) -> GensetNorm | None:
    """The norm of any set of this engine type and rated power; None where no table covers it."""
    rows = GensetNorm.objects.filter(equipment_class=None, model=None, time_basis=TimeBasis.RUNNING)
    ordered = rows.select_related("table").order_by("table__standard", "-pk")
    return next((norm for norm in ordered if norm.covers(engine_type, power_kw)), None)


class Rated(GensetRecord):
    """A type of set with the norms that it is held to. They are copied, so a later table changes no verdict."""

    NORMS: ClassVar[dict[str, str]] = {
        "mtbf_hours": "mtbf_norm_hours",
        "restoration_hours": "restoration_norm_hours",
        "technical_use": "technical_use_norm",
    }

    engine_type = models.CharField(_("engine type"), max_length=15, choices=EngineType)
    power_kw = models.FloatField(_("rated power, kW"), validators=within(0.01))
    specified_mtbf_hours = amount(
        _("MTBF at least, h"), 1, help_text=_("From the specification. Leave a norm empty to take the table's.")
    )
    specified_restoration_hours = amount(_("mean restoration at most, h"), 0.01)
    specified_technical_use = amount(_("technical-use factor at least"), 0.01, 1)

    mtbf_norm_hours = amount(_("MTBF norm, h"), editable=False, most=100_000_000)
    restoration_norm_hours = amount(_("restoration norm, h"), editable=False)
    technical_use_norm = amount(_("technical-use norm"), editable=False)
    norm_source = models.CharField(_("norm table"), max_length=200, blank=True, editable=False)
    inferred_norms = models.JSONField(default=list, blank=True, editable=False)

    class Meta:
        abstract = True

    def copy_norms(self) -> None:
        norm = norm_for(self.engine_type, self.power_kw)
        tabled = [name for name in self.NORMS if getattr(self, f"specified_{name}") is None]
        for name, field in self.NORMS.items():
            setattr(self, field, getattr(norm, name, None) if name in tabled else getattr(self, f"specified_{name}"))
        self.norm_source = norm.source if norm and tabled else ""
        self.inferred_norms = [name for name in tabled if norm and name in norm.inferred]

    def missing_norms(self) -> Faults:
        for name, field in self.NORMS.items():
            if getattr(self, field) is None:
                yield f"specified_{name}", _("No table has this norm for such a set. Give the specification's value.")
