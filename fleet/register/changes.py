"""Telling the rollups that a ship's records have changed."""

from collections.abc import Iterable

from django.db.models import F

from fleet.accounts.scoping import WHOLE_FLEET, Viewer, visible
from fleet.register.models import ShipVersion
from tasks.jobs import enqueue


def lock_ships(ship_ids: Iterable[int]) -> list[int]:
    """Keep other writers, and the refresh, off these ships until the transaction ends."""
    ordered = sorted(set(ship_ids))
    for ship_id in ordered:
        ShipVersion.objects.select_for_update().get_or_create(ship_id=ship_id)
    return ordered


def mark_changed(ship_ids: Iterable[int]) -> None:
    """Lock these ships until the transaction ends, and have their figures refreshed after it.

    Call it before reading what a write depends on: the lock is what keeps two writers from each
    passing a check that they fail together.
    """
    for ship_id in lock_ships(ship_ids):
        ShipVersion.objects.filter(ship_id=ship_id).update(changed=F("changed") + 1)
        enqueue("refresh_ship", ship_id=ship_id)


def stale_ship_ids(viewer: Viewer = WHOLE_FLEET) -> list[int]:
    stale = visible(ShipVersion.objects.filter(computed__lt=F("changed")), viewer)
    return list(stale.values_list("ship_id", flat=True))
