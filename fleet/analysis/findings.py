"""Who sees which findings, where their evidence is, and acknowledging them."""

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum
from django.utils import timezone

from fleet.accounts import audit
from fleet.accounts.models import OFFICE, User
from fleet.accounts.scoping import WholeFleet, visible
from fleet.analysis.models import Finding, Scan
from fleet.analysis.parameters import page_address
from fleet.indicators.figures import records_url
from fleet.register.models import Position, ShipVersion
from fleet.rollups.models import ItemHours, TotalHours
from fleet.rollups.scope import Scope
from fleet.rollups.selection import APART, NOT_STATED, Selection
from fleet.standby.figures import demands_url

Kind = Finding.Kind
OF_ONE_SHIP = (Kind.TREND, Kind.UNDER_NORM)


def findings_for(user: User | WholeFleet) -> QuerySet[Finding]:
    """What would save most first: by money, then hours, then failures.

    Crew see those that rest on their own ship's records alone.
    """
    sees_all = isinstance(user, WholeFleet) or user.role in OFFICE
    savings = ("yearly_cost", "yearly_hours", "yearly_failures", "hours_lost")
    rows = visible(Finding.objects.all(), user).filter(Q() if sees_all else Q(kind__in=OF_ONE_SHIP))
    return (
        rows.select_related(
            "dataset", "ship", "manufacturer", "model__manufacturer", "installation__position__ship", "acknowledged_by"
        )
        .annotate(has_components=Exists(Position.objects.filter(parent=OuterRef("installation__position"))))
        .order_by(*(F(name).desc(nulls_last=True) for name in savings), "-excess_failures", "pk")
    )


def findings_in(scope: Scope, user: User | WholeFleet, *, past: bool = False) -> QuerySet[Finding]:
    """The current findings about a selection's ships and equipment. Each rests on the whole record.

    With `past`, also those that no longer stand.
    """
    datasets = Q(dataset__in=scope.dataset_ids - {None}) | Q(dataset=None if None in scope.dataset_ids else 0)
    rows = findings_for(user).filter(datasets, Q() if past else Q(current=True))
    scope = scope.grouped_by("model")
    of_equipment = not (scope.class_ids is None and scope.model_ids is None and scope.installation_ids is None)
    if of_equipment or len(scope.ship_ids) < len(scope.fleet_ship_ids):
        fitted = scope.narrow((TotalHours if scope.installation_ids is None else ItemHours).objects.all())
        rows = rows.filter(
            Q(Exists(scope.installations().filter(pk=OuterRef("installation"))))
            | Q(model__in=fitted.values("model"))
            | Q(manufacturer__in=fitted.values("model__manufacturer"))
            | Q(installation=None, ship__in=[] if of_equipment else scope.ship_ids)
        )
    return rows


def records_version() -> int:
    version: int = ShipVersion.objects.aggregate(total=Sum("computed", default=0))["total"]
    return version


def scan_pending() -> bool:
    scan = Scan.objects.first()
    return records_version() != (scan.version if scan else 0)


@transaction.atomic
def acknowledge(finding: Finding, *, user: User, note: str = "", withdraw: bool = False) -> Finding:
    # Read again under a lock, so as not to write back figures that a scan has changed meanwhile.
    finding = Finding.objects.select_for_update().get(pk=finding.pk)
    finding.acknowledged_by, finding.acknowledged_at = (None, None) if withdraw else (user, timezone.now())
    finding.note = "" if withdraw else note
    audit.save(finding, user=user)
    return finding


def selection_of(finding: Finding) -> Selection:
    if finding.installation:
        apart = finding.kind != Kind.UNDER_NORM and getattr(finding, "has_components", True)
        return Selection().where({"item": finding.installation_id, "components": APART if apart else None})
    maker = finding.model.manufacturer if finding.model else finding.manufacturer
    filters = {
        "dataset": finding.dataset.name if finding.dataset else None,
        "ship": finding.ship.name if finding.ship else None,
        "manufacturer": maker.name if maker else NOT_STATED if finding.model else None,
        "model": (finding.model.name or NOT_STATED) if finding.model else None,
        "part": finding.part,
        "time_basis": finding.time_basis,
        "class": finding.details.get("class"),
    }
    return Selection().where(filters)


def evidence_url(finding: Finding) -> str:
    """The address names the finding, so that the page can lead back to it."""
    page = _evidence_page(finding)
    return f"{page}{'&' if '?' in page else '?'}finding={finding.pk}"


def _evidence_page(finding: Finding) -> str:
    selection = selection_of(finding)
    if finding.kind == Kind.FAILS_TO_START:
        peers = selection.where({"manufacturer": None})
        return page_address("standby", peers, by="equipment" if finding.installation else "manufacturer")
    if finding.kind == Kind.MANUFACTURER:
        return page_address("opinion", selection.where({"manufacturer": None}), subject=finding.subject)
    if finding.kind == Kind.UNDER_NORM and finding.ship:
        return page_address("gensets", Selection().where({"ship": finding.ship.name}))
    if finding.kind == Kind.MODEL:
        return page_address("opinion", selection, by="model")
    if finding.kind == Kind.RECOVERED:
        by = "model" if finding.model else "manufacturer"
        return page_address("opinion", selection, by=by)
    if finding.kind == Kind.RECENT_CHANGE:
        return page_address("", selection)
    if finding.kind in (Kind.REPEAT_REPAIR, Kind.UNDER_REPORTING):
        return records_url(selection)
    return page_address("ships" if finding.kind == Kind.SHIP else "depth", selection)


def finding_records_url(finding: Finding) -> str:
    opened = demands_url if finding.kind == Kind.FAILS_TO_START else records_url
    return opened(selection_of(finding).where({"from": finding.since}))
