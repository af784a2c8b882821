from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

CURRENCY_CODE = RegexValidator(r"^[A-Z]{3}\Z", _("Give the currency as three capital letters, such as USD."))


class CompanyCurrency(models.Model):
    """The currency in which every figure is shown. There is at most one row."""

    code = models.CharField(_("currency"), max_length=3, validators=[CURRENCY_CODE])
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("company's currency")
        verbose_name_plural = _("company's currency")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_company_currency")]

    def __str__(self) -> str:
        return self.code


class ExchangeRate(models.Model):
    currency = models.CharField(_("currency"), max_length=3, validators=[CURRENCY_CODE])
    rate = models.FloatField(_("rate"), help_text=_("What one unit is worth in the company's currency."))
    date = models.DateField(
        _("valid from"), null=True, blank=True, help_text=_("If empty, for every day that has no dated rate.")
    )
    imported_in = models.ForeignKey(
        "exchange.Import", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("exchange rate")
        verbose_name_plural = _("exchange rates")
        constraints = [
            models.UniqueConstraint(fields=["currency", "date"], name="one_rate_a_day"),
            models.UniqueConstraint(fields=["currency"], condition=models.Q(date=None), name="one_undated_rate"),
        ]

    def __str__(self) -> str:
        return f"{self.currency} {self.date or ''}".strip()
