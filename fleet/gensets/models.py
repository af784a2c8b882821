from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.register.models import EngineType


class GensetNorm(models.Model):
    """A row of GOST R 53176-2008, Table 1, or one that the company added."""

    source = models.CharField(_("source"), max_length=200)
    engine_type = models.CharField(_("engine type"), max_length=15, choices=EngineType)
    power_over_kw = models.FloatField(_("power over, kW"), help_text=_("Equal edges mean that single rating."))
    power_up_to_kw = models.FloatField(_("power up to, kW"))
    mtbf_hours = models.FloatField(_("MTBF at least, h"))
    restoration_hours = models.FloatField(_("mean restoration at most, h"))
    technical_use = models.FloatField(_("technical-use factor at least"))
    storage_life_years = models.FloatField(_("storage life at least, years"))
    inferred = models.JSONField(default=list, editable=False, help_text="Fields blank in the printed table.")

    class Meta:
        verbose_name = _("genset norm")
        verbose_name_plural = _("genset norms")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.source}: {self.get_engine_type_display()}, {self.power_over_kw:g}–{self.power_up_to_kw:g}"

    def covers(self, engine_type: str, power_kw: float | None) -> bool:
        if engine_type != self.engine_type or power_kw is None:
            return False
        return self.power_over_kw < power_kw <= self.power_up_to_kw or power_kw == self.power_up_to_kw
