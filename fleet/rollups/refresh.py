"""Bringing one ship's derived rows into line with its accepted records."""

from django.db import IntegrityError, transaction

from fleet.accounts.scoping import WHOLE_FLEET, Viewer
from fleet.database.bulk import batches
from fleet.database.storing import replace_rows
from fleet.register.changes import stale_ship_ids
from fleet.register.models import ShipVersion
from fleet.rollups.deriving import Rows, derive
from fleet.rollups.models import DERIVED_TABLES
from fleet.rollups.placing import Placed, place


def refresh_stale(viewer: Viewer = WHOLE_FLEET) -> None:
    """Bring every ship up to date now, without waiting for its job."""
    for ship_id in stale_ship_ids(viewer):
        refresh(ship_id)


@transaction.atomic
def refresh(ship_id: int) -> tuple[int, Placed] | None:
    """If there was anything to do, gives the ship's new version and the records that it was made from."""
    # Writers take the same lock, so the records cannot change between the queries below.
    version = ShipVersion.objects.select_for_update().filter(ship=ship_id).first()
    if version is None:
        for table in DERIVED_TABLES:
            table.objects.filter(ship=ship_id).delete()
    elif version.computed != version.changed:
        _store(ship_id, derive(ship_id, placed := place(ship_id)))
        version.computed = version.changed
        version.save()
        return version.computed, placed
    return None


def _store(ship_id: int, rows: Rows) -> None:
    try:
        with transaction.atomic():
            for table, columns in rows.items():
                replace_rows(table, ship_id, columns)
    except IntegrityError:  # A record has moved here from a ship that is not refreshed yet.
        for table, columns in rows.items():
            for ids in batches(columns["id"].astype(int).tolist() if "id" in columns else []):
                table.objects.filter(pk__in=ids).delete()
            replace_rows(table, ship_id, columns)
