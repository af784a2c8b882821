"""The quarterly in-service reliability card (GOST R 53176-2008, Form 4)."""

from datetime import date, timedelta
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import (
    Criterion,
    Faults,
    GensetRecord,
    amount,
    choice,
    line,
    not_in_future,
    prose,
    within,
)
from fleet.methods.exposure import Period
from fleet.methods.quarters import Quarter
from fleet.register.models import Installation, TimeBasis
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, Status
from fleet.web.days import latest_today
from fleet.web.numbers import exact, shown

LOAD_BANDS = [f"load_{band}_hours" for band in ("0_20", "20_40", "40_60", "60_80", "80_100", "100_110")]
AMBIENT_BANDS = [f"ambient_{band}_hours" for band in ("m50_m20", "m20_0", "0_10", "10_20", "20_30", "30_50")]
ROUNDING_HOURS = 0.5


class Card(GensetRecord):
    ship_path: ClassVar[str] = "installation__position__ship"

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="cards", verbose_name=_("genset"))
    year = models.PositiveSmallIntegerField(_("year"), validators=within(1900, 2200))
    quarter = models.PositiveSmallIntegerField(_("quarter"), choices=[(n, str(n)) for n in (1, 2, 3, 4)])
    filled_on = models.DateField(_("date"), validators=[not_in_future])
    hours_at_start = models.FloatField(_("hours at the start of the quarter"), validators=within())
    hours_at_end = models.FloatField(_("hours at the end of the quarter"), validators=within())
    load_0_20_hours = amount(_("0 to 20 %"))
    load_20_40_hours = amount(_("20 to 40 %"))
    load_40_60_hours = amount(_("40 to 60 %"))
    load_60_80_hours = amount(_("60 to 80 %"))
    load_80_100_hours = amount(_("80 to 100 %"))
    load_100_110_hours = amount(_("100 to 110 %"))
    ambient_m50_m20_hours = amount(_("−50 to −20 °C"))
    ambient_m20_0_hours = amount(_("−20 to 0 °C"))
    ambient_0_10_hours = amount(_("0 to 10 °C"))
    ambient_10_20_hours = amount(_("10 to 20 °C"))
    ambient_20_30_hours = amount(_("20 to 30 °C"))
    ambient_30_50_hours = amount(_("30 to 50 °C"))
    signed_by = line(_("signed by"))

    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT, editable=False)
    remarks = prose(_("reviewer's remarks"), editable=False)
    # This and its like on the lines name only what the card itself wrote, not what a ship's report had already.
    hours_record = models.ForeignKey(
        HoursRecord, models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("quarterly card")
        verbose_name_plural = _("quarterly cards")
        ordering = ["-year", "-quarter", "pk"]
        constraints = [models.UniqueConstraint(fields=["installation", "year", "quarter"], name="one_card_a_quarter")]

    def __str__(self) -> str:
        return f"{self.installation}: {Quarter.of(self.year, self.quarter)}"

    def get_absolute_url(self) -> str:
        return reverse("gensets:card", args=[self.pk])

    @property
    def lock_reason(self) -> str:
        if self.status in (Status.DRAFT, Status.RETURNED):
            return ""
        return gettext("This card has been sent in. The office can return it for correction.")

    @property
    def hours(self) -> float:
        return round(self.hours_at_end - self.hours_at_start, 6)

    @property
    def period(self) -> Period:
        """The part of the quarter in which the unit was in place."""
        quarter, tenure = Quarter.of(self.year, self.quarter), self.installation.tenure
        return Period(max(quarter.start, tenure.start), min(quarter.end, tenure.end), self.hours)

    @property
    def own_period(self) -> Period:
        """Without the day of a renewal, which belongs to the old unit."""
        period, others = self.period, self.installation.position.installations.exclude(pk=self.installation_id)
        if period.days > 1 and others.filter(removed=period.start).exists():
            return period._replace(start=period.start + timedelta(days=1))
        return period

    def faults(self) -> Faults:
        unit, period = self.installation, self.period
        if not unit.engine_type or unit.position.parent_id or unit.position.time_basis != TimeBasis.RUNNING:
            yield "installation", _("A card is for a main item that has an engine type and counts running hours.")
        elif period.end < period.start:
            yield "quarter", _("The genset was not installed in that quarter.")
        elif period.start > latest_today():
            yield "quarter", _("This is in the future.")
        elif not 0 <= self.hours <= 24 * period.days:
            cause = gettext("The quarter's hours come to %(hours)s, but must lie between 0 and %(most)d.")
            yield "hours_at_end", cause % {"hours": exact(self.hours), "most": 24 * period.days}
        else:
            yield from self._band_faults()
            yield from self._neighbour_faults()

    def _band_faults(self) -> Faults:
        for bands in (LOAD_BANDS, AMBIENT_BANDS):
            given = [hours for band in bands if (hours := getattr(self, band)) is not None]
            if given and abs(sum(given) - self.hours) > ROUNDING_HOURS:
                cause = gettext("These bands add up to %(sum)s h, but the quarter has %(hours)s h.")
                yield bands[0], cause % {"sum": exact(sum(given)), "hours": exact(self.hours)}

    def _neighbour_faults(self) -> Faults:
        for step, own, theirs in ((-1, "hours_at_start", "hours_at_end"), (1, "hours_at_end", "hours_at_start")):
            next_to = Quarter.of(self.year, self.quarter) + step
            cards = self.installation.cards.filter(year=next_to.year, quarter=next_to.number, status=Status.ACCEPTED)
            for hours in cards.values_list(theirs, flat=True):
                if abs(hours - getattr(self, own)) > ROUNDING_HOURS:
                    cause = gettext("The accepted card of %(quarter)s has %(hours)s h here.")
                    yield own, cause % {"quarter": next_to, "hours": exact(hours)}


class CardLine(GensetRecord):
    owner_field: ClassVar[str] = "card"
    ship_path: ClassVar[str] = "card__installation__position__ship"

    card: "models.ForeignKey[Card, Card]"
    date: "models.DateField[date, date]" = models.DateField(_("date"), validators=[not_in_future])
    hours = models.FloatField(_("hours from the start of service"), validators=within())

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.card}: {shown(self.date)}"

    def faults(self) -> Faults:
        card, period = self.card, self.card.period
        if not period.start <= self.date <= period.end:
            yield "date", gettext("%(day)s is outside the card's quarter.") % {"day": shown(self.date)}
        if not card.hours_at_start <= self.hours <= card.hours_at_end:
            values = {"hours": exact(self.hours), "start": exact(card.hours_at_start), "end": exact(card.hours_at_end)}
            yield "hours", gettext("%(hours)s h is outside the card's %(start)s to %(end)s h.") % values


class CardMaintenance(CardLine):
    card = models.ForeignKey(Card, models.CASCADE, related_name="maintenance", verbose_name=_("card"))
    kind = models.CharField(_("kind of maintenance"), max_length=200)
    duration_minutes = models.FloatField(_("duration, min"), validators=within(0, 132_480))
    daily = models.BooleanField(_("daily maintenance, which technical use leaves out"), default=False)
    labour_hours = amount(
        _("labour, man-hours"), help_text=_("With this, the work also enters the ship's maintenance records.")
    )
    record = models.ForeignKey(
        MaintenanceRecord, models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("maintenance on a card")
        verbose_name_plural = _("maintenance on cards")
        ordering = ["date", "pk"]


class CardFailure(CardLine):
    card = models.ForeignKey(Card, models.CASCADE, related_name="failures", verbose_name=_("card"))
    number = models.PositiveIntegerField(
        _("number from the start of service"), null=True, blank=True, validators=within(1)
    )
    criterion = choice(_("failure criterion (4.6)"), Criterion)
    dependent = models.BooleanField(_("caused by another failure"), default=False)
    removed_on = models.DateField(_("date removed"), null=True, blank=True, validators=[not_in_future])
    part = line(_("failed or replaced parts"))
    parts_replaced = models.PositiveIntegerField(
        _("number replaced"),
        null=True,
        blank=True,
        validators=within(0),
        help_text=_("0 if the part was repaired. If empty, one is taken as replaced where the spares kit was used."),
    )
    symptom = models.CharField(_("symptom"), max_length=200)
    cause = line(_("cause"))
    search_minutes = amount(_("search time, min"))
    removal_minutes = amount(_("removal time, min"))
    downtime_hours = amount(_("total downtime, h"))
    removed_by = line(_("where and by whom removed"))
    labour_hours = amount(_("labour, man-hours"))
    kit_used = models.BooleanField(_("spares kit used"), null=True, blank=True)
    proposals = prose(_("staff's proposals"))
    act = models.ForeignKey(FailureAct, models.SET_NULL, null=True, blank=True, editable=False, related_name="+")

    class Meta:
        verbose_name = _("failure on a card")
        verbose_name_plural = _("failures on cards")
        ordering = ["date", "pk"]

    @property
    def replaced(self) -> bool | None:
        if not self.part:
            return None
        return (self.kit_used or None) if self.parts_replaced is None else self.parts_replaced > 0

    @property
    def restoration_hours(self) -> float | None:
        if self.search_minutes is None or self.removal_minutes is None:
            return None
        return (self.search_minutes + self.removal_minutes) / 60

    def faults(self) -> Faults:
        yield from super().faults()
        if self.removed_on and self.removed_on < self.date:
            yield "removed_on", _("The failure is removed before it occurs.")
        if (self.search_minutes is None) != (self.removal_minutes is None):
            yield "removal_minutes", _("Give both the search time and the removal time, or neither. 0 is a time.")
        if self.downtime_hours is not None and self.downtime_hours + 0.05 < (self.restoration_hours or 0):
            yield "downtime_hours", _("The downtime is shorter than the search and the removal together.")
