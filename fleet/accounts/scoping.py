"""The one rule of who sees what: crew see their own ships, the office sees all.

A model takes part by naming the way to its ship in `ship_path`, such as "position__ship".
"""

from typing import Any, Final, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import Model, QuerySet

from fleet.accounts.models import OFFICE, User

M = TypeVar("M", bound=Model)


class WholeFleet:
    """The viewer of a command or a job, which no person's rights limit."""


WHOLE_FLEET: Final = WholeFleet()
Viewer = User | AnonymousUser | WholeFleet


def visible(rows: QuerySet[M], viewer: Viewer) -> QuerySet[M]:
    ship_path = rows.model.ship_path  # type: ignore[attr-defined]
    if isinstance(viewer, WholeFleet):
        return rows
    if not isinstance(viewer, User) or not viewer.is_active:
        return rows.none()
    if viewer.role in OFFICE:
        return rows
    return rows.filter(**{f"{ship_path}__in": viewer.ships.values("pk")})


def ship_id_of(record: Model) -> int | None:
    """The ship that a record belongs to, if any."""
    if not (ship_path := getattr(record, "ship_path", None)):
        return None
    *steps, last = ship_path.split("__")
    owner: Any = record
    for step in steps:
        owner = getattr(owner, step, None)
    ship_id: int | None = getattr(owner, "pk" if last == "pk" else f"{last}_id", None)
    return ship_id
