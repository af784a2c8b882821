"""Each kind of record that users write, described once for its form, its routes and its API."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.models import EDITORS, EVERYONE, OFFICE, REPORTERS
from fleet.accounts.scoping import Viewer, visible
from fleet.gensets import models
from fleet.gensets.models.cards import AMBIENT_BANDS, LOAD_BANDS
from fleet.gensets.models.trial_logs import READINGS

M = TypeVar("M", bound=Model)


def readable(rows: QuerySet[M], viewer: Viewer) -> QuerySet[M]:
    """Records of no ship are limited by role alone."""
    return visible(rows, viewer) if hasattr(rows.model, "ship_path") else rows


class Group(NamedTuple):
    """Fields that stand together in a form. `standard` keeps them to trials under that one."""

    names: str
    title: StrOrPromise = ""
    standard: str = ""


@dataclass(frozen=True)
class Kind:
    slug: str
    model: Any
    groups: Sequence[Group]
    api: str = ""  # the name of its API resource
    under: str = ""  # the way to the record that a new one is added to
    home: str = ""  # the route to return to when there is no such record
    read_roles: Collection[str] = OFFICE
    write_roles: Collection[str] = EDITORS
    repeats: bool = False  # usually entered several in a row

    @property
    def parent_model(self) -> Any:
        model = self.model
        for step in self.under.split("__"):
            model = model._meta.get_field(step).related_model
        return model


CLASSED = "criterion exclusion affects_mtbf affects_restoration affects_technical_use grounds"
TRIAL_PLAN = [
    Group("name designation manufacturer engine_type power_kw simulated"),
    Group("multiple hours_per_set warranty_hours restorations", _("Length"), "gost"),
    Group("specified_mtbf_hours specified_restoration_hours specified_technical_use", _("Norms"), "gost"),
    Group("runs_in_parallel count_daily_maintenance", "", "gost"),
    Group("method required_hours only_unit", _("Method and length"), "jbt"),
    Group("required_mttff_hours required_mtbf_hours required_repair_hours required_score", _("Contract"), "jbt"),
    Group("expected_hours_a_day expected_load_percent duty_period_days count_idle_days", _("Field duty"), "jbt"),
    Group("load_cycle load_tolerance_percent log_interval_hours", _("Load and log")),
    Group("provider power_quality_limits conditions programme commission", _("Programme")),
    Group(
        "acceptance_rule repair_time_rule special_situations report_contents documents sampling",
        _("What the parties agree"),
        "jbt",
    ),
]
TRIAL_FAILURE = [
    Group("genset at hours removed_at symptom part cause"),
    Group("search_hours removal_hours secondary_hours downtime_hours simulated trial_part", _("Restoration")),
    Group(CLASSED, _("Under GOST R 53176-2008")),
    Group("severity severity_name severity_reason repair_hours", _("Under JB/T 13918-2020")),
    Group("onset extent origin effort persistence proposals", _("Further classes of Form 1")),
]
CARD = [
    Group("installation year quarter filled_on hours_at_start hours_at_end signed_by"),
    Group(" ".join(LOAD_BANDS), _("Hours by load")),
    Group(" ".join(AMBIENT_BANDS), _("Hours by ambient temperature")),
]
CARD_FAILURE = [
    Group("date hours number symptom criterion part parts_replaced cause dependent"),
    Group(
        "removed_on search_minutes removal_minutes downtime_hours removed_by labour_hours kit_used proposals",
        _("Restoration"),
    ),
]
OBSERVATION = [
    Group("name start end method units"),
    Group("plan confidence relative_error agreed_failures agreed_hours instructions sources", _("Observation plan")),
    Group("significance least_sample groups", _("Fit of the exponential law")),
    Group("conclusions corrective_measures agreed_by approved_by", _("Conclusions")),
]
NORM = [
    Group("equipment_class model engine_type power_over_kw power_up_to_kw time_basis", _("Applies to")),
    Group("mtbf_hours restoration_hours technical_use storage_life_years", _("Norms")),
]
DECLARATION = [
    Group("model installation source"),
    Group("storage_life_years packed_life_years packed_life_norm_years", _("Storage life")),
    Group("overhaul_hours engine_overhaul_hours engine_lives", _("Life to overhaul")),
    Group("power_quality_limits limit_state conditions", _("From the specification")),
]
SHIPBOARD: dict[str, Any] = {"read_roles": EVERYONE, "write_roles": REPORTERS}


def _line(slug: str, model: Any, api: str, under: str, *groups: Group, **options: Any) -> Kind:
    return Kind(slug, model, groups, api, under, repeats=True, **options)


KINDS = [
    Kind("norm-table", models.NormTable, [Group("name source")], "norm-tables", "", "gensets:norms", EVERYONE),
    _line("norm", models.GensetNorm, "norms", "table", *NORM, read_roles=EVERYONE),
    Kind("declaration", models.Declaration, DECLARATION, "genset-declarations", "", "gensets:norms"),
    Kind("ruling", models.Ruling, [Group(CLASSED)], "genset-rulings", "act", read_roles=EVERYONE),
    Kind("card", models.Card, CARD, "genset-cards", "", "gensets:cards", **SHIPBOARD),
    _line(
        "card-maintenance",
        models.CardMaintenance,
        "genset-card-maintenance",
        "card",
        Group("kind date hours duration_minutes labour_hours daily"),
        **SHIPBOARD,
    ),
    _line("card-failure", models.CardFailure, "genset-card-failures", "card", *CARD_FAILURE, **SHIPBOARD),
    Kind("observation", models.Observation, OBSERVATION, "genset-observations", "", "gensets:observations"),
    Kind("trial", models.Trial, TRIAL_PLAN, "trials", "", "gensets:trials"),
    _line(
        "set",
        models.TrialSet,
        "trial-sets",
        "trial",
        Group("name serial made fuel_at_start fuel_at_end"),
        Group("spare replaces inherits_hours", _("For a spare")),
    ),
    _line("part", models.TrialPart, "trial-parts", "trial", Group("name failure_rate")),
    _line(
        "instrument",
        models.Instrument,
        "trial-instruments",
        "trial",
        Group("name quantity tolerance calibrated_until confirmed"),
    ),
    _line(
        "log-entry",
        models.LogEntry,
        "trial-log-entries",
        "genset__trial",
        Group("genset at hours state note"),
        Group(" ".join(READINGS), _("Readings")),
    ),
    _line(
        "event",
        models.TrialEvent,
        "trial-events",
        "genset__trial",
        Group("genset kind at ended_at hours ground labour_hours cost parts kit_parts description"),
    ),
    _line("failure", models.TrialFailure, "trial-failures", "genset__trial", *TRIAL_FAILURE),
    Kind("study", models.TimeStudy, [Group("name kind jobs interval_hours failure")], "trial-time-studies", "trial"),
    _line(
        "operation",
        models.Operation,
        "trial-operations",
        "study",
        Group("name start end workers day past_midnight auxiliary note"),
    ),
]
CONCLUSIONS = Kind(
    "conclusions",
    models.Trial,
    [Group("conclusions analysis remarks early_stop_reason signed_by"), Group("obtained_score", "", "jbt")],
)
