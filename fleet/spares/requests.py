"""The ships' requests from acts (field 11) and reports (IV.5), in one list."""

import hashlib
from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.register.models import Ship
from fleet.register.names import name_key
from fleet.reports.models import FailureAct, SpareRequest, TechnicalReport
from fleet.rollups.models import FailureFact
from fleet.rollups.scope import OWN
from fleet.spares import ledger
from fleet.spares.models import DeclinedRequest, Movement, PartTerms
from fleet.spares.naming import PartNames
from fleet.spares.stores import mark_changed, store_of


@dataclass
class Request:
    key: str  # the same through every revision of its document
    source: SpareRequest
    part_id: int | None
    quantity: int
    issued: int
    declined_because: str

    @property
    def outstanding(self) -> int:
        return 0 if self.declined_because else max(self.quantity - self.issued, 0)

    @property
    def planned(self) -> bool:
        return self.source.report_id is not None

    @property
    def date(self) -> date | None:
        document = self.source.document
        return document.date if isinstance(document, FailureAct) else document.quarter.end


def requests_of(ships: QuerySet[Ship]) -> list[Request]:
    """Those still open first, and the oldest first among them."""
    sources = SpareRequest.objects.current().filter(ship__in=ships)
    lines = list(sources.select_related("ship", "act", "report").order_by("pk"))
    if not lines:
        return []
    names = PartNames()
    models = dict(
        FailureFact.objects.filter(
            Q(pk__in=sources.values("act")) | Q(pk__in=sources.values_list(-F("act"))), level__in=OWN
        ).values_list("act", "model")
    )
    earlier = {
        kind: dict(kind.objects.filter(replaces__isnull=False).values_list("pk", "replaces"))
        for kind in (FailureAct, TechnicalReport)
    }
    issues = Movement.objects.filter(ship__in=ships, cancelled_because="").exclude(request_key="")
    issued = dict(issues.values_list("request_key").annotate(Sum("quantity")))
    issued_parts = dict(issues.values_list("request_key", "part"))
    declined = dict(DeclinedRequest.objects.filter(ship__in=ships).values_list("request_key", "reason"))
    found: dict[str, Request] = {}
    for line in lines:
        first = line.document.pk
        while first in earlier[type(line.document)]:
            first = earlier[type(line.document)][first]
        identity = f"{'act' if line.act else 'report'} {first} {name_key(line.part_name)}\n{name_key(line.part_number)}"
        key = hashlib.sha256(identity.encode()).hexdigest()[:20]
        if key not in found:
            part_id = issued_parts.get(key) or names.find(
                line.part_name, line.part_number, models.get(line.act_id or 0)
            )
            found[key] = Request(key, line, part_id, 0, issued.get(key, 0), declined.get(key, ""))
        found[key].quantity += line.quantity
    return sorted(found.values(), key=lambda request: (not request.outstanding, request.date or date.min))


def find_request(key: str, ships: QuerySet[Ship]) -> Request | None:
    return next((request for request in requests_of(ships) if request.key == key), None)


@transaction.atomic
def issue(request: Request, movement: Movement, *, user: User | None) -> Movement:
    """Issue `movement`'s part, quantity and date against the request."""
    ship = request.source.ship
    movement.store, movement.ship = store_of(ship.dataset_id), ship
    movement.kind, movement.request_key = Movement.Kind.ISSUE, request.key
    if request.planned:
        movement.use = Movement.Use.PLANNED
    elif not movement.use and PartTerms.objects.filter(part=movement.part_id, restorable=True).exists():
        movement.use = Movement.Use.EXCHANGE
    movement = ledger.enter(movement, user=user)
    # Read again under the store's lock, so that two people cannot both meet one request.
    now = find_request(request.key, Ship.objects.filter(pk=ship.pk))
    if now is None or now.declined_because or now.issued > now.quantity:
        raise ValidationError({"quantity": _("That is more than is left of the request.")})
    return movement


@transaction.atomic
def decline(request: Request, reason: str, *, user: User | None) -> None:
    """An empty reason opens the request again."""
    mark_changed(store_of(request.source.ship.dataset_id))
    declined = DeclinedRequest.objects.filter(request_key=request.key).first()
    if reason:
        declined = declined or DeclinedRequest(ship=request.source.ship, request_key=request.key)
        declined.reason = reason
        audit.save(declined, user=user)
    elif declined:
        audit.delete(declined, user=user)
