"""An order is drafted from the plan, adjusted, approved and then frozen."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.register.models import Ship
from fleet.rollups.refresh import refresh_stale
from fleet.spares import ledger
from fleet.spares.ledger import store_today
from fleet.spares.models import Movement, Order, OrderLine, Store
from fleet.spares.models.orders import MOST_UNITS
from fleet.spares.plan import Line, Plan, plan
from fleet.spares.stores import mark_changed


def draft(
    store: Store, *, months: int, guarantee: float, budget: Decimal | None, user: User | None, ship: Ship | None = None
) -> Order:
    """The order for one ship, or else for the shore store."""
    if ship and ship.dataset_id != store.dataset_id:
        raise ValidationError({"ship": _("This ship belongs to another data set.")})
    planned = _planned(store, months, guarantee, budget, ship)
    return _drafted([planned.of_ship(ship.pk if ship else None)], budget, user)[0]


def draft_all(store: Store, *, months: int, guarantee: float, budget: Decimal | None, user: User | None) -> list[Order]:
    """An order for each place that needs one. The budget is theirs together."""
    return _drafted(_planned(store, months, guarantee, budget).places, budget, user)


def _planned(store: Store, months: int, guarantee: float, budget: Decimal | None, ship: Ship | None = None) -> Plan:
    refresh_stale()
    return plan(store, months=months, guarantee=guarantee, budget=None if budget is None else float(budget), ship=ship)


@transaction.atomic
def _drafted(places: list[Plan], budget: Decimal | None, user: User | None) -> list[Order]:
    drafts = []
    for place in places:
        if lines := [line for line in place.lines if line.wanted or (line.standard_order and not place.ship)]:
            order = Order(store=place.store, ship=place.ship, months=place.months, guarantee=place.guarantee)
            order.budget, order.drafted_by = budget, user
            audit.save(order, user=user)
            OrderLine.objects.bulk_create([_line(order, line) for line in lines], batch_size=500)
            drafts.append(order)
    if not drafts:
        raise ValidationError(_("The plan needs no order: the stock is enough."))
    return drafts


def _line(order: Order, line: Line) -> OrderLine:
    price = None if line.price is None else Decimal(f"{line.price:.2f}")
    quantity = min(line.order, MOST_UNITS)
    return OrderLine(order=order, part_id=line.outlook.part_id, quantity=quantity, price=price, inputs=line.as_json())


@transaction.atomic
def adjust(order: Order, changes: Mapping[int, tuple[int, str]], *, revision: int, user: User | None) -> None:
    """`changes` gives a quantity and a reason by part. A part that the draft lacks is added."""
    _lock_draft(order, revision)
    lines = {line.part_id: line for line in order.lines.all()}
    if added := changes.keys() - lines.keys():
        planned = plan(order.store, months=order.months, guarantee=order.guarantee, including=added, ship=order.ship)
        for line in planned.of_ship(order.ship_id).lines:
            if line.outlook.part_id in added:
                lines[line.outlook.part_id] = _line(order, line)
    for part_id, (quantity, note) in changes.items():
        stored = lines[part_id]
        if stored.pk is None or (stored.quantity, stored.note) != (quantity, note):
            stored.quantity, stored.note = quantity, note
            stored.full_clean()
            audit.save(stored, user=user, reason=note)
    order.revision += 1
    order.save()


@transaction.atomic
def approve(order: Order, *, revision: int, user: User | None) -> None:
    """`revision` is the one that the approver saw."""
    mark_changed(order.store)
    _lock_draft(order, revision)
    parts = order.lines.filter(quantity__gt=0).values("part")
    if not parts.exists():
        raise ValidationError(_("The order has no quantities."))
    rivals = order.store.orders.filter(
        state=Order.State.APPROVED, approved_at__gte=order.drafted_at, lines__part__in=parts, lines__quantity__gt=0
    ).filter(ship=order.ship)
    if rival := rivals.first():
        message = _("%(order)s was approved after this draft was made, and orders the same parts. Make a new draft.")
        raise ValidationError(message % {"order": rival})
    order.state, order.approved_at, order.approved_by = Order.State.APPROVED, timezone.now(), user
    audit.save(order, user=user)


@transaction.atomic
def discard(order: Order, *, user: User | None) -> None:
    _lock_draft(order, None)
    audit.delete(order, user=user)


@transaction.atomic
def receive_rest(order: Order, *, user: User | None) -> None:
    """Enter a receipt, of today, for all that the order still awaits."""
    mark_changed(order.store)
    order.refresh_from_db()
    receipt = {"store": order.store, "order": order, "kind": Movement.Kind.RECEIPT, "date": store_today(order.store)}
    for part_id, quantity in awaited(order).items():
        ledger.enter(Movement(part_id=part_id, quantity=quantity, **receipt), user=user)


@transaction.atomic
def close(order: Order, *, user: User | None) -> None:
    """Expect no more deliveries: what has not come is no longer on order."""
    mark_changed(order.store)
    order.refresh_from_db()
    if order.state == Order.State.DRAFT:
        raise ValidationError(_("Only an approved order can be closed."))
    order.state = Order.State.CLOSED
    audit.save(order, user=user)


def with_costs(orders: QuerySet[Order]) -> QuerySet[Order]:
    return orders.select_related("ship").prefetch_related(
        Prefetch("lines", OrderLine.objects.only("order", "quantity", "price"))
    )


def received(order: Order) -> Counter[int]:
    return ledger.quantities(ledger.standing(order.store).filter(order=order))


def awaited(order: Order) -> Counter[int]:
    """By part. Only an approved order awaits anything."""
    return ledger.quantities(order.lines.all()) - received(order) if order.state == Order.State.APPROVED else Counter()


def _lock_draft(order: Order, revision: int | None) -> None:
    if not Order.objects.select_for_update().filter(pk=order.pk).values_list("pk"):
        raise StaleEdit(_("Someone has discarded this draft."))
    order.refresh_from_db()
    if order.state != Order.State.DRAFT:
        raise ValidationError(_("This order is approved and cannot be changed."))
    if revision not in (None, order.revision):
        raise StaleEdit(_("Someone has changed this draft since you opened it. Nothing was saved: look at it again."))
