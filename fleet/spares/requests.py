"""The ships' requests from acts (field 11) and reports (IV.5), in one list."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.database.bulk import batches
from fleet.methods.quarters import Quarter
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
    source_id: int
    ship_id: int
    planned: bool  # it comes from a report, not from an act
    date: date | None
    part_id: int | None
    quantity: int
    issued: int
    declined_because: str
    sources: Callable[[], Mapping[int, SpareRequest]] = field(repr=False, compare=False)

    @property
    def source(self) -> SpareRequest:
        """Those of a whole list are read together, and only if one is wanted: a plan needs none."""
        return self.sources()[self.source_id]

    @property
    def outstanding(self) -> int:
        return 0 if self.declined_because else max(self.quantity - self.issued, 0)


def requests_of(ships: QuerySet[Ship]) -> list[Request]:
    """Those still open first, and the oldest first among them."""
    current = SpareRequest.objects.current().filter(ship__in=ships).order_by("pk")
    columns = "pk ship act report act__date report__quarter_index part_name part_number quantity"
    if not (lines := list(current.values_list(*columns.split()))):
        return []
    names = PartNames()
    # An act's model matters only where several parts have one name.
    acts = [line[2] for line in lines if line[2] and len(names.by_name.get(name_key(line[6]), ())) > 1]
    sources = cache(lambda: {source.pk: source for source in _sources([line[0] for line in lines])})
    models: dict[int, int | None] = {}
    for batch in batches(acts):
        facts = FailureFact.objects.filter(pk__in=[*batch, *(-pk for pk in batch)], level__in=OWN)
        models |= facts.values_list("act", "model")
    earlier = {
        name: dict(kind.objects.filter(replaces__isnull=False).values_list("pk", "replaces"))
        for name, kind in (("act", FailureAct), ("report", TechnicalReport))
    }
    issues = Movement.objects.filter(ship__in=ships, cancelled_because="").exclude(request_key="")
    issued = dict(issues.values_list("request_key").annotate(Sum("quantity")))
    issued_parts = dict(issues.values_list("request_key", "part"))
    declined = dict(DeclinedRequest.objects.filter(ship__in=ships).values_list("request_key", "reason"))
    found: dict[str, Request] = {}
    for pk, ship, act, report, day, quarter, name, number, quantity in lines:
        kind, first = ("act", act) if act else ("report", report)
        while first in earlier[kind]:
            first = earlier[kind][first]
        key = hashlib.sha256(f"{kind} {first} {name_key(name)}\n{name_key(number)}".encode()).hexdigest()[:20]
        if key not in found:
            part_id = issued_parts.get(key) or names.find(name, number, models.get(act))
            origin = pk, ship, not act, day if act else Quarter(quarter).end
            found[key] = Request(key, *origin, part_id, 0, issued.get(key, 0), declined.get(key, ""), sources)
        found[key].quantity += quantity
    return sorted(found.values(), key=lambda request: (not request.outstanding, request.date or date.min))


def _sources(ids: list[int]) -> Iterator[SpareRequest]:
    for batch in batches(ids):
        yield from SpareRequest.objects.filter(pk__in=batch).select_related("ship", "act", "report")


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
