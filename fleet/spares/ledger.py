"""The stock ledger: what is on hand and on order, and the entries that change it."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.database.bulk import read_rows
from fleet.register.models import Ship
from fleet.spares.models import Movement, Order, OrderLine, Store
from fleet.spares.stores import mark_changed
from fleet.web.days import latest_today
from fleet.web.numbers import shown

EARLIEST = date(1900, 1, 1)
ASHORE = (Movement.Kind.RECEIPT, Movement.Kind.ISSUE, Movement.Kind.COUNT)
ABOARD = (Movement.Kind.USE, Movement.Kind.COUNT, Movement.Kind.RECEIPT, Movement.Kind.TRANSFER)
# Plain texts compare faster, and a ledger is long.
_COUNT, _RECEIPT, _ISSUE, _TRANSFER = (Movement.Kind[name].value for name in ("COUNT", "RECEIPT", "ISSUE", "TRANSFER"))
Balances = dict[int | None, dict[int, int]]  # by ship, or None for the shore store, and then by part


def standing(store: Store) -> QuerySet[Movement]:
    """The entries that are not cancelled, in the order in which they take effect."""
    return store.movements.filter(cancelled_because="").order_by("date", "pk")


def store_today(store: Store) -> date:
    """The date for an entry made now. East of UTC the last entry may be dated tomorrow, and this one follows it."""
    last = standing(store).values_list("date", flat=True).last()
    return max(timezone.localdate(), last or date.min)


def of_ship(ship: Ship) -> QuerySet[Movement]:
    """The entries made on board, and those that bring parts there."""
    return Movement.objects.filter(Q(aboard=ship) | Q(ship=ship))


def after(balance: int, kind: str, quantity: int) -> int:
    if kind == _COUNT:
        return quantity
    return balance + quantity if kind == _RECEIPT else balance - quantity


def _replayed(entries: QuerySet[Movement], balances: Balances) -> Iterator[tuple[int, int]]:
    """Apply each entry to `balances`, and yield its id and what it leaves in the place where it was made."""
    rows = read_rows(entries.values_list("pk", "part", "kind", "quantity", "aboard", "ship"))
    for pk, part, kind, quantity, place, to in rows:
        here = balances.setdefault(place, {})
        here[part] = after(here.get(part, 0), kind, quantity)
        # An issue to a ship that keeps no stock of the part is taken to be used there.
        if kind == _TRANSFER or (kind == _ISSUE and part in balances.get(to, ())):
            there = balances.setdefault(to, {})
            there[part] = there.get(part, 0) + quantity
        yield pk, here[part]


def stocks(store: Store, part_id: int | None = None) -> Balances:
    """By place and part. A part with no entry in a place is absent: its stock there is not known."""
    return _balances(standing(store).filter(part=part_id) if part_id else standing(store))


def _balances(entries: QuerySet[Movement]) -> Balances:
    balances: Balances = {None: {}}
    deque(_replayed(entries, balances), maxlen=0)
    return balances


def on_hand(store: Store, part_id: int | None = None, ship_id: int | None = None) -> dict[int, int]:
    """By part, on one ship or else in the shore store."""
    entries = standing(store).filter(Q(aboard=ship_id) | Q(ship=ship_id, kind__in=(_ISSUE, _TRANSFER)))
    return _balances(entries.filter(part=part_id) if part_id else entries).get(ship_id, {})


def keeping_stock(store: Store) -> set[int]:
    """The ships with any stock in the ledger."""
    entries = standing(store).order_by()
    places = entries.values_list("aboard").union(entries.filter(kind=Movement.Kind.TRANSFER).values_list("ship"))
    return {pk for (pk,) in places if pk}


def awaited(store: Store) -> defaultdict[int | None, Counter[int]]:
    """By place and part: approved and not yet received."""
    lines = OrderLine.objects.filter(order__store=store, order__state=Order.State.APPROVED)
    receipts = standing(store).filter(order__state=Order.State.APPROVED)
    left = defaultdict[int | None, Counter[int]](Counter)
    for sign, rows in ((1, lines), (-1, receipts)):
        for place, part, quantity in rows.order_by().values_list("order__ship", "part").annotate(Sum("quantity")):
            left[place][part] += sign * quantity
    return defaultdict(Counter, {place: +parts for place, parts in left.items()})


def on_order(store: Store) -> Counter[int]:
    """By part, for the shore store."""
    return awaited(store)[None]


def quantities(rows: QuerySet[Movement] | QuerySet[OrderLine]) -> Counter[int]:
    return Counter(dict(rows.order_by().values_list("part").annotate(Sum("quantity"))))


@transaction.atomic
def enter(movement: Movement, *, user: User | None) -> Movement:
    """Raises `ValidationError`, and then nothing is written."""
    store = movement.store
    mark_changed(store)
    if movement.entry_key and (twin := store.movements.filter(entry_key=movement.entry_key).first()):
        if all(getattr(twin, name) == getattr(movement, name) for name in ("part_id", "kind", "quantity", "aboard_id")):
            return twin
        movement.entry_key = ""
    movement.user = user
    movement.full_clean()
    if movement.kind not in (Movement.Kind.ISSUE, Movement.Kind.TRANSFER):
        movement.ship = None
    if movement.order and not movement.aboard:
        movement.aboard = movement.order.ship
    _check(movement)
    spent = movement.kind in (Movement.Kind.ISSUE, Movement.Kind.USE)
    movement.use = (movement.use or Movement.Use.SCRAPPED) if spent else ""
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
    if not EARLIEST <= movement.date <= latest_today():
        faults["date"] = _("Enter a date that is not in the future, nor before 1900.")
    if not movement.quantity and movement.kind != Movement.Kind.COUNT:
        faults["quantity"] = _("Enter a quantity of one or more.")
    if movement.kind == Movement.Kind.ISSUE:
        if movement.ship is None:
            faults["ship"] = _("Name the ship that gets the parts.")
        if movement.aboard:
            faults["aboard"] = _("Only the shore store issues parts. From a ship, enter a transfer.")
    if movement.kind == Movement.Kind.USE and movement.aboard is None:
        faults["aboard"] = _("Name the ship that used the parts.")
    if movement.kind == Movement.Kind.TRANSFER and movement.ship == movement.aboard:
        faults["ship"] = _("A transfer goes from one place to another.")
    for name, ship in (("ship", movement.ship), ("aboard", movement.aboard)):
        if ship and ship.dataset_id != movement.store.dataset_id:
            faults[name] = _("This ship belongs to another data set.")
    if (order := movement.order) and (
        movement.kind != Movement.Kind.RECEIPT
        or (order.store_id, order.ship_id, order.state) != (movement.store_id, movement.aboard_id, Order.State.APPROVED)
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
        order__ship=receipt.aboard,
        order__state=Order.State.APPROVED,
        order__approved_at__date__lte=receipt.date,
    )
    for line in lines.select_related("order").order_by("order__approved_at"):
        if line.quantity > quantities(standing(receipt.store).filter(order=line.order))[receipt.part_id]:
            return line.order
    return None


def refuse_overdraft(store: Store, part_ids: Iterable[int]) -> None:
    wanted = set(part_ids)
    for pk, left in _replayed(standing(store).filter(part__in=wanted) if len(wanted) < 500 else standing(store), {}):
        if left < 0:
            entry = Movement.objects.get(pk=pk)
            message = _(
                "The stock of “%(part)s” would be %(short)d short on %(date)s. Enter a receipt or a count first."
            ) % {"part": entry.part, "short": -left, "date": shown(entry.date)}
            raise ValidationError(f"{entry.aboard}: {message}" if entry.aboard else message)
