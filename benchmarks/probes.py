"""Timings and set-up inside one installation, printed as JSON for `benchmarks.scale` and `benchmarks.load`."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import django

django.setup()

from django.db import connection, transaction  # noqa: E402
from django.test import Client  # noqa: E402

from benchmarks.callbacks import dashboard_request  # noqa: E402
from dashboards.page import PREFIX, pages  # noqa: E402
from fleet.accounts.models import Role, User  # noqa: E402
from fleet.demo.catalogue import SHIP_NAMES  # noqa: E402
from fleet.register.changes import mark_changed  # noqa: E402
from fleet.register.models import Position, Ship  # noqa: E402
from fleet.reports.models import FailureAct, HoursRecord  # noqa: E402
from fleet.rollups.models import DERIVED_TABLES  # noqa: E402
from fleet.rollups.refresh import refresh  # noqa: E402

REPEATS = 5
ONE_SHIP = f"ship={SHIP_NAMES[1]}"
FILTERS = ("", "consequence=2", "cause=610", "part=Pump bearing", "class=24", "from=2022-02-10&to=2025-08-20")
LISTS = ("/records/", "/act-file/", "/receipts/", "/spares/renewal/")

# The yardstick: hours and failures by ship, manufacturer and class, with none of the counting rules.
SUM_BY_GROUP = """
    SELECT p.ship_id, m.manufacturer_id, p.equipment_class_id, sum(r.amount) AS amount
    FROM ({records}) r
    JOIN register_position p ON p.id = r.position_id
    JOIN register_installation i ON i.position_id = p.id
    JOIN register_equipmentmodel m ON m.id = i.model_id
    GROUP BY 1, 2, 3
"""
JOINED = "SELECT position_id, {column} AS amount FROM {table} WHERE status = 'accepted'"
SUMMED_FIRST = "SELECT position_id, sum({column}) AS amount FROM {table} WHERE status = 'accepted' GROUP BY 1"


def aggregate_of(records: str) -> str:
    hours, failures = (
        SUM_BY_GROUP.format(records=records.format(table=table, column=column))
        for table, column in (("reports_hoursrecord", "hours"), ("reports_failureact", "count"))
    )
    return f"SELECT * FROM ({hours}) h LEFT JOIN ({failures}) f USING (ship_id, manufacturer_id, equipment_class_id)"


def seconds(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """The median, after a first run that warms the database's buffers."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times)


def sql(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)


def yardstick() -> dict[str, Any]:
    return {"seconds": seconds(partial(sql, aggregate_of(JOINED)), 3)}


def aggregate() -> dict[str, Any]:
    sql("VACUUM ANALYZE")
    sizes = {"hours_rows": HoursRecord.objects.count(), "failures": FailureAct.objects.count()}
    return {**yardstick(), "tuned_seconds": seconds(partial(sql, aggregate_of(SUMMED_FIRST)), 3), **sizes}


def _manager() -> Client:
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get_or_create(username="benchmark", defaults={"role": Role.MANAGER})[0])
    return client


def _views(queries: tuple[str, ...]) -> dict[str, Any]:
    client = _manager()

    def view(slug: str, query: str) -> None:
        response = client.post(*dashboard_request(PREFIX + slug, query), content_type="application/json")
        assert response.status_code == 200 and b"notice error" not in response.content, (slug, query)

    return {
        "seconds": {
            f"{slug or 'overview'}?{query}": seconds(partial(view, slug, query), 3)
            for slug, page in pages().items()
            for query in queries
            if not query or query.partition("=")[0] in (*page.filters, *(["cause"] * ("consequence" in page.filters)))
        }
    }


def fleet_views() -> dict[str, Any]:
    sql("VACUUM ANALYZE")
    return _views(FILTERS)


def ship_views() -> dict[str, Any]:
    sql("VACUUM ANALYZE")
    return _views((ONE_SHIP,))


def list_pages() -> dict[str, Any]:
    client = _manager()

    def page(address: str) -> None:
        assert client.get(address).status_code == 200, address

    return {"seconds": {address: seconds(partial(page, address), 3) for address in LISTS}}


def one_ship_refresh() -> dict[str, Any]:
    """What accepting a report sets off."""
    ship_id = Ship.objects.get(name=SHIP_NAMES[1]).pk

    def accept() -> None:
        with transaction.atomic():
            mark_changed([ship_id])
        refresh(ship_id)

    return {"seconds": {"refresh after an acceptance": seconds(accept)}}


def accounts() -> dict[str, Any]:
    """Signed-in users for the load test, each crew on a ship of its own."""
    ships, made = iter(Ship.objects.order_by("pk")), []
    day = str(HoursRecord.objects.order_by("pk").values_list("end", flat=True).last())
    for number, role in enumerate([Role.CREW] * 18 + [Role.TECHNICAL] * 6 + [Role.MANAGER] * 6):
        user = User.objects.get_or_create(username=f"load{number}", defaults={"role": role})[0]
        user.ships.set([next(ships)] if role == Role.CREW else [])
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        items = list(Position.objects.filter(ship__in=user.ships.all()).values_list("pk", flat=True))
        session = client.cookies["sessionid"].value
        made.append({"name": user.username, "role": role, "session": session, "items": items, "day": day})
    return {"accounts": made}


def empty_rollups() -> dict[str, Any]:
    sql(f"TRUNCATE tasks_job, {', '.join(table._meta.db_table for table in DERIVED_TABLES)}")
    return {}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
