"""Who sees which findings, what they say, and acknowledging them."""

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.accounts import audit
from fleet.accounts.models import OFFICE, User
from fleet.accounts.scoping import visible
from fleet.analysis.models import Finding, Scan
from fleet.analysis.parameters import page_address
from fleet.indicators.figures import records_url
from fleet.register.models import Position, ShipVersion
from fleet.register.money import company_currency
from fleet.rollups.models import ItemHours, TotalHours
from fleet.rollups.scope import Scope
from fleet.rollups.selection import APART, NOT_STATED, Selection
from fleet.web.numbers import interval, money, significant, whole

Kind = Finding.Kind
OF_ONE_SHIP = (Kind.TREND, Kind.UNDER_NORM)
EXCESS = gettext_lazy(
    "Hours and money lost are the failures beyond those expected, times their mean restoration time or cost, "
    "over the whole record."
)
METHODS = {
    Kind.MANUFACTURER: gettext_lazy(
        "Its failures are set against those expected from other manufacturers' equipment of the same classes, "
        "allowing for differences between ships."
    ),
    Kind.MODEL: gettext_lazy(
        "Its failures are set against those expected from other models of the same classes, allowing for "
        "differences between ships."
    ),
    Kind.SHIP: gettext_lazy(
        "Its failures are set against those expected from the same classes on the other ships. It is reported "
        "only if shown to have over 1.25 times as many."
    ),
    Kind.ITEM: gettext_lazy(
        "Its failures are set against those expected from the other units of its model. It is reported only if "
        "shown to have over 1.5 times as many, on top of any excess of its whole ship."
    ),
    Kind.WEAR_OUT: gettext_lazy(
        "A Weibull law is fitted to the lives of the part, with those still running, and its shape must be shown "
        "to be over 1.1. Every failure of the part counts towards the hours lost."
    ),
    Kind.TREND: gettext_lazy(
        "The Laplace test, guarded against bursts, shows that failures crowd towards the end of the item's "
        "hours. Expected failures are twice those of the first half of its hours."
    ),
    Kind.UNDER_NORM: gettext_lazy(
        "Its failures are tested exactly against those that the MTBF norm of GOST R 53176-2008 allows in its hours."
    ),
}


def findings_for(user: User) -> QuerySet[Finding]:
    """Most hours lost first. Crew see those that rest on their own ship's records alone."""
    rows = visible(Finding.objects.all(), user).filter(Q() if user.role in OFFICE else Q(kind__in=OF_ONE_SHIP))
    return (
        rows.select_related(
            "dataset", "ship", "manufacturer", "model__manufacturer", "installation__position__ship", "acknowledged_by"
        )
        .annotate(has_components=Exists(Position.objects.filter(parent=OuterRef("installation__position"))))
        .order_by(F("hours_lost").desc(nulls_last=True), "-excess_failures", "pk")
    )


def findings_in(scope: Scope, user: User) -> QuerySet[Finding]:
    """The current findings about a selection's ships and equipment. Each rests on the whole record."""
    datasets = Q(dataset__in=scope.dataset_ids - {None}) | Q(dataset=None if None in scope.dataset_ids else 0)
    rows = findings_for(user).filter(datasets, current=True)
    scope = scope.grouped_by("model")
    of_equipment = not (scope.class_ids is None and scope.model_ids is None and scope.installation_ids is None)
    if of_equipment or len(scope.ship_ids) < len(scope.fleet_ship_ids):
        fitted = scope.narrow((TotalHours if scope.installation_ids is None else ItemHours).objects.all())
        rows = rows.filter(
            Q(installation__in=scope.installations().values("pk"))
            | Q(model__in=fitted.values("model"))
            | Q(manufacturer__in=fitted.values("model__manufacturer"))
            | Q(kind=Kind.SHIP, ship__in=[] if of_equipment else scope.ship_ids)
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
    }
    return Selection().where(filters)


def evidence_url(finding: Finding) -> str:
    selection = selection_of(finding)
    if finding.kind == Kind.MANUFACTURER:
        return page_address("opinion", selection.where({"manufacturer": None}), subject=finding.subject)
    if finding.kind == Kind.UNDER_NORM and finding.ship:
        return page_address("gensets", Selection().where({"ship": finding.ship.name}))
    if finding.kind == Kind.MODEL:
        return page_address("opinion", selection, by="model")
    return page_address("ships" if finding.kind == Kind.SHIP else "depth", selection)


def finding_records_url(finding: Finding) -> str:
    return records_url(selection_of(finding))


def sentence(finding: Finding) -> str:
    wordings = {
        Kind.MANUFACTURER: _(
            "Equipment by %(name)s fails %(estimate)s times as often as others of its classes (%(interval)s)."
        ),
        Kind.MODEL: _("%(name)s fails %(estimate)s times as often as other models of its class (%(interval)s)."),
        Kind.SHIP: _("%(name)s has %(estimate)s times the failures of like equipment on other ships (%(interval)s)."),
        Kind.ITEM: _("%(name)s fails %(estimate)s times as often as other units of its model (%(interval)s)."),
        Kind.WEAR_OUT: _("“%(part)s” of %(name)s wears out, after %(estimate)s h on average (%(interval)s)."),
        Kind.TREND: _(
            "%(name)s is getting worse: %(late)s of its %(failures)s failures came in the second half of its hours."
        ),
        Kind.UNDER_NORM: _("%(name)s is under its norm: MTBF %(estimate)s h (%(interval)s) against %(reference)s h."),
    }
    unmatched = finding.estimate is None and finding.kind not in (Kind.TREND, Kind.WEAR_OUT)
    wording = _("%(name)s has had %(failures)s failures, and like equipment none.") if unmatched else ""
    return (wording or wordings[Kind(finding.kind)]) % {
        "name": finding.subject,
        "part": finding.part,
        "estimate": significant(finding.estimate),
        "interval": interval(finding.lower, finding.upper),
        "reference": significant(finding.reference),
        "failures": whole(finding.failures),
        "late": whole(finding.failures - (finding.reference or 0)),
    }


def cost(finding: Finding, currency: str | None = None) -> str:
    """What its excess failures took, and how many records each figure rests on."""
    values = {"all": whole(finding.failures), "hours": significant(finding.hours_lost)}
    parts = []
    if finding.excess_cost is not None:
        amount = money(float(f"{finding.excess_cost:.3g}"), company_currency() if currency is None else currency)
        known = {"cost": amount, "known": whole(finding.costs_known)}
        parts.append(_("about %(cost)s lost, by the cost of %(known)s of %(all)s failures") % (values | known))
    if finding.hours_lost is not None:
        known = {"known": whole(finding.restorations_known)}
        parts.append(_("about %(hours)s h lost, by the time of %(known)s of %(all)s repairs") % (values | known))
    return "; ".join(parts) or _("hours lost not known")
