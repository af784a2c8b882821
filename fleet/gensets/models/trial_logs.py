"""A set's log (GOST R 53176-2008, 5.2.2.8 to 5.2.2.10 and Form 3; JB/T 13918-2020, 7.1.2)."""

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.gensets.models.base import Faults, GensetRecord, amount, choice, line, not_in_future, prose, within
from fleet.gensets.models.trial_setup import SetEntry, TrialSet
from fleet.methods.trial_logs import Mark, contradictions
from fleet.web.numbers import exact, shown


def stored_marks(genset: TrialSet, without: GensetRecord | None = None) -> list[Mark]:
    """Every moment at which the set's hours are known."""
    marks = []
    for rows in (genset.log.all(), genset.failures.all(), genset.events.all()):
        others = rows.exclude(pk=without.pk) if without and isinstance(without, rows.model) else rows
        marks += [Mark(*row) for row in others.values_list("at", "hours")]
    return marks


def contradiction(mark: Mark, other: Mark) -> str:
    return gettext(
        "%(hours)s h at %(time)s does not fit the %(other_hours)s h recorded at %(other_time)s: "
        "a set's hours neither fall nor grow faster than the clock."
    ) % {
        "hours": exact(mark.hours),
        "time": shown(mark.at),
        "other_hours": exact(other.hours),
        "other_time": shown(other.at),
    }


class Timed(SetEntry):
    at = models.DateTimeField(_("date and time, UTC"), validators=[not_in_future])
    hours = models.FloatField(_("the set's hours from the start of the test"), validators=within(0, 200_000))

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.genset}: {shown(self.at)}"

    @property
    def mark(self) -> Mark:
        return Mark(self.at, self.hours)

    def timing_faults(self) -> Faults:
        for earlier, later in contradictions([*stored_marks(self.genset, self), self.mark]):
            if self.mark in (earlier, later):
                yield "hours", contradiction(self.mark, later if earlier == self.mark else earlier)


class LogEntry(Timed):
    class State(models.TextChoices):
        RUNNING = "running", _("running alone")
        PARALLEL = "parallel", _("running in parallel")
        STOPPED = "stopped", _("stopped")

    genset = models.ForeignKey(TrialSet, models.RESTRICT, related_name="log", verbose_name=_("set"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RUNNING)
    load_kw = amount(_("load, kW"))
    voltage_a = amount(_("voltage A, V"))
    voltage_b = amount(_("voltage B, V"))
    voltage_c = amount(_("voltage C, V"))
    current_a = amount(_("current A, A"))
    current_b = amount(_("current B, A"))
    current_c = amount(_("current C, A"))
    power_factor = amount(_("power factor"), 0, 1)
    frequency_hz = amount(_("frequency, Hz"), 0, 1000)
    oil_pressure_kpa = amount(_("oil pressure, kPa"))
    coolant_c = amount(_("coolant, °C"), -90, 1000)
    oil_c = amount(_("oil, °C"), -90, 1000)
    ambient_c = amount(_("ambient, °C"), -90, 90)
    air_pressure_kpa = amount(_("air pressure, kPa"), 0, 200)
    humidity_percent = amount(_("relative humidity, percent"), 0, 100)
    note = line(_("note"))

    class Meta:
        verbose_name = _("log entry")
        verbose_name_plural = _("log entries")
        ordering = ["at", "pk"]
        constraints = [models.UniqueConstraint(fields=["genset", "at"], name="one_log_entry_a_moment")]

    def faults(self) -> Faults:
        yield from self.timing_faults()


READINGS = [field.name for field in LogEntry._meta.fields if isinstance(field, models.FloatField) and field.null]


class TrialEvent(Timed):
    """Work on a set, a check of it, or a time in which it stood."""

    class Kind(models.TextChoices):
        INSPECTION = "inspection", _("check of appearance and completeness")
        PERFORMANCE = "performance", _("start, panel and performance check")
        MAINTENANCE = "maintenance", _("maintenance")
        SECOND_LEVEL = "second_level", _("second-level maintenance")
        REPAIR = "repair", _("repair")
        WAITING = "waiting", _("waiting for maintenance or repair")
        ADJUSTMENT = "adjustment", _("adjustment")
        PAUSE = "pause", _("pause of the test")
        SUGGESTION = "suggestion", _("staff's suggestion")

    class Ground(models.TextChoices):
        RIG = "rig", _("failure of the rig or auxiliary equipment")
        SUPPLIES = "supplies", _("lack of supplies")
        ACCIDENT = "accident", _("clearing up an accident")
        DANGER = "danger", _("danger to the set or the staff")
        REGIME = "regime", _("test regime upset for over two working days")

    genset = models.ForeignKey(TrialSet, models.RESTRICT, related_name="events", verbose_name=_("set"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    ended_at = models.DateTimeField(_("ended, UTC"), null=True, blank=True, validators=[not_in_future])
    ground = choice(_("ground for a pause (5.2.2.10)"), Ground)
    description = prose(_("what was done or found, or the cause"))
    labour_hours = amount(_("labour, man-hours"))
    cost = line(_("cost"))
    parts = line(_("parts replaced or repaired"))
    kit_parts = line(_("of these, from the spares kit"))

    class Meta:
        verbose_name = _("work, check or pause")
        verbose_name_plural = _("work, checks and pauses")
        ordering = ["at", "pk"]

    def faults(self) -> Faults:
        yield from self.timing_faults()
        if self.ended_at and self.ended_at < self.at:
            yield "ended_at", _("The period ends before it starts.")
        if self.kind == self.Kind.PAUSE and not self.ground:
            yield "ground", _("Give the ground for the pause.")
        if self.kind == self.Kind.WAITING and not self.description:
            yield "description", _("Give the cause of the waiting.")
