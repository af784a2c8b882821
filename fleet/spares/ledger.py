"""The stock ledger: what is on hand and on order, and the entries that change it."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.spares.models import Movement, Order, OrderLine, Store
from fleet.spares.stores import mark_changed
from fleet.web.numbers import shown

EARLIEST = date(1900, 1, 1)


def standing(store: Store) -> QuerySet[Movement]:
    """The entries that are not cancelled, in the order in which they take effect."""
    return store.movements.filter(cancelled_because="").order_by("date", "pk")


def after(balance: int, kind: str, quantity: int) -> int:
    if kind == Movement.Kind.COUNT:
        return quantity
    return balance + quantity if kind == Movement.Kind.RECEIPT else balance - quantity


def on_hand(store: Store, part_id: int | None = None) -> dict[int, int]:
    """By part. A part with no entry is absent: its stock is not known."""
    entries = standing(store).filter(part=part_id) if part_id else standing(store)
    balances: dict[int, int] = {}
    for part, kind, quantity in entries.values_list("part", "kind", "quantity"):
        balances[part] = after(balances.get(part, 0), kind, quantity)
    return balances


def on_order(store: Store) -> Counter[int]:
    """By part: approved and not yet received."""
    lines = OrderLine.objects.filter(order__store=store, order__state=Order.State.APPROVED)
    receipts = standing(store).filter(order__state=Order.State.APPROVED)
    return quantities(lines) - quantities(receipts)


def quantities(rows: QuerySet[Movement] | QuerySet[OrderLine]) -> Counter[int]:
    return Counter(dict(rows.order_by().values_list("part").annotate(Sum("quantity"))))


@transaction.atomic
def enter(movement: Movement, *, user: User | None) -> Movement:
    """Raises `ValidationError`, and then nothing is written."""
    store = movement.store
    mark_changed(store)
    if movement.entry_key and (twin := store.movements.filter(entry_key=movement.entry_key).first()):
        if (twin.part_id, twin.kind, twin.quantity) == (movement.part_id, movement.kind, movement.quantity):
            return twin
        movement.entry_key = ""
    movement.user = user
    movement.full_clean()
    _check(movement)
    if movement.kind == Movement.Kind.ISSUE:
        movement.use = movement.use or Movement.Use.SCRAPPED
    else:
        movement.ship, movement.use = None, ""
    if movement.kind == Movement.Kind.RECEIPT and not movement.order:
        movement.order = _awaiting(movement)
    audit.save(movement, user=user)
    refuse_overdraft(store, [movement.part_id])
    return movement


@transaction.atomic
def cancel(movement: Movement, reason: str, *, user: User | None) -> None:
    mark_changed(movement.store)
    movement.refresh_from_db()
    if movement.cancelled_because:
        return
    if not reason.strip():
        raise ValidationError({"reason": _("Say why the entry is cancelled.")})
    movement.cancelled_because = reason.strip()
    audit.save(movement, user=user, reason=reason)
    refuse_overdraft(movement.store, [movement.part_id])


def _check(movement: Movement) -> None:
    faults = {}
    if not EARLIEST <= movement.date <= timezone.localdate():
        faults["date"] = _("Enter a date that is not in the future, nor before 1900.")
    if not movement.quantity and movement.kind != Movement.Kind.COUNT:
        faults["quantity"] = _("Enter a quantity of one or more.")
    if movement.kind == Movement.Kind.ISSUE:
        if movement.ship is None:
            faults["ship"] = _("Name the ship that gets the parts.")
        elif movement.ship.dataset_id != movement.store.dataset_id:
            faults["ship"] = _("This ship belongs to another data set.")
    if (order := movement.order) and (
        movement.kind != Movement.Kind.RECEIPT
        or (order.store_id, order.state) != (movement.store_id, Order.State.APPROVED)
        or not order.lines.filter(part=movement.part, quantity__gt=0).exists()
    ):
        faults["order"] = _("This is not a receipt of a part that this order awaits.")
    if faults:
        raise ValidationError(faults)


def _awaiting(receipt: Movement) -> Order | None:
    """The oldest order that still awaits the part, so that it is not counted both on hand and on order."""
    lines = OrderLine.objects.filter(
        part=receipt.part,
        order__store=receipt.store,
        order__state=Order.State.APPROVED,
        order__approved_at__date__lte=receipt.date,
    )
    for line in lines.select_related("order").order_by("order__approved_at"):
        if line.quantity > quantities(standing(receipt.store).filter(order=line.order))[receipt.part_id]:
            return line.order
    return None


def refuse_overdraft(store: Store, part_ids: Iterable[int]) -> None:
    wanted, balances = set(part_ids), dict[int, int]()
    entries = standing(store).filter(part__in=wanted) if len(wanted) < 500 else standing(store)
    for pk, part, kind, quantity, day in entries.values_list("pk", "part", "kind", "quantity", "date"):
        balances[part] = after(balances.get(part, 0), kind, quantity)
        if balances[part] < 0:
            message = _(
                "The stock of “%(part)s” would be %(short)d short on %(date)s. Enter a receipt or a count first."
            )
            name = Movement.objects.get(pk=pk).part
            raise ValidationError(message % {"part": name, "short": -balances[part], "date": shown(day)})
