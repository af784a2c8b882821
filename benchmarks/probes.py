"""Timings and set-up inside one installation, printed as JSON for `benchmarks.scale` and `benchmarks.load`."""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import cycle, product
from typing import Any

import django

django.setup()

from django.core.cache import cache  # noqa: E402
from django.db import connection  # noqa: E402
from django.db.models import Count  # noqa: E402
from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from benchmarks.callbacks import dashboard_request  # noqa: E402
from dashboards.page import PREFIX, pages  # noqa: E402
from fleet.accounts.models import Role, User  # noqa: E402
from fleet.analysis.models import Finding  # noqa: E402
from fleet.indicators.models import Extract  # noqa: E402
from fleet.register.models import Installation, Position, Ship  # noqa: E402
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, MeterReading  # noqa: E402
from fleet.rollups.models import DERIVED_TABLES  # noqa: E402
from fleet.spares.models import StoredOutlook  # noqa: E402
from fleet.web.navigation import links_for  # noqa: E402
from tasks.embedded import load_tasks, run_due_jobs  # noqa: E402
from tasks.jobs import enqueue  # noqa: E402
from tasks.models import Job  # noqa: E402
from tasks.registry import hasten_after_refresh  # noqa: E402

FILTERS = ("consequence=2", "cause=610", "part=Pump bearing", "class=24", "from=2022-02-10&to=2025-08-20")
LOAD_ROLES = [Role.CREW] * 3 + [Role.TECHNICAL, Role.MANAGER]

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


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def sql(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)


def yardstick() -> dict[str, Any]:
    """The faster way of writing it, with or without PostgreSQL's compiler."""
    times = []
    for records, compiling in product((JOINED, SUMMED_FIRST), ("on", "off")):
        sql(f"SET jit = {compiling}")
        times += [seconds(partial(sql, aggregate_of(records))) for _repeat in range(2)]
    return {"seconds": min(times)}


def sizes() -> dict[str, Any]:
    sql("VACUUM ANALYZE")
    tables: tuple[Any, ...] = (Installation, HoursRecord, MeterReading, FailureAct, MaintenanceRecord)
    return {"rows": {str(table._meta.verbose_name_plural): table.objects.count() for table in tables}}


def _signed_in(name: str, role: str) -> tuple[User, Client]:
    user, client = (
        User.objects.get_or_create(username=name, defaults={"role": role})[0],
        Client(SERVER_NAME="localhost"),
    )
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return user, client


def _last_day() -> str:
    return str(HoursRecord.objects.order_by("pk").values_list("end", flat=True).last())


def _addresses(unit: Installation) -> list[str]:
    """The office's menu, each dashboard under each filter that it takes, and one page of each kind of subject."""
    ship, model, finding = unit.position.ship, unit.model, Finding.objects.filter(current=True).first()
    assert model and model.manufacturer and finding
    menu = [link.url for link in links_for(Role.TECHNICAL) if not link.url.startswith(PREFIX)]
    subjects: list[Any] = [ship, unit.position, model, model.manufacturer, finding]
    drawn = [
        f"{PREFIX}{slug}?{query}"
        for query in ("", *FILTERS, f"ship={ship.name}")
        for slug, page in pages().items()
        if query.partition("=")[0] in ("", *page.filters, *(["cause"] * ("consequence" in page.filters)))
    ]
    return [
        *drawn,
        *menu,
        "/records/",
        "/search/?q=pump",
        "/search/?q=nowhere",
        *(subject.get_absolute_url() for subject in subjects),
    ]


def _accept_an_act(client: Client, unit: Installation) -> None:
    act = {"position": unit.position_id, "date": _last_day(), "symptom": "036", "cause": "610", "replaced": True}
    act |= {"part": unit.model.parts.all()[0].part.name if unit.model else "", "responsible": "Second engineer"}
    made = client.post("/api/v1/acts/", act | {"description": "Noisy, and renewed."}, content_type="application/json")
    for step in ("submit", "accept"):
        answer = client.post(f"/api/v1/acts/{made.json()['id']}/{step}/", {}, content_type="application/json")
        assert answer.status_code == 200, answer.content


def _run_jobs() -> dict[str, float]:
    """Those that are due and all that they ask for, one after another."""
    since = timezone.now()
    whole = seconds(run_due_jobs) + seconds(hasten_after_refresh) + seconds(run_due_jobs)
    times: defaultdict[str, float] = defaultdict(float)
    for name, ended in (
        Job.objects.filter(finished_at__gte=since).order_by("finished_at").values_list("name", "finished_at")
    ):
        assert ended
        times[name] += (ended - since).total_seconds()
        since = ended
    return {**times, "all": whole}


def acts_and_pages(rounds: str) -> dict[str, Any]:
    """An act is accepted, its jobs run, and every page is opened twice.

    For a page it gives the very first view, and the best over the rounds of the first view and of the second.
    """
    client = _signed_in("benchmark-office", Role.TECHNICAL)[1]
    commonest = Installation.objects.values_list("model").annotate(units=Count("pk")).order_by("-units")[0][0]
    unit = Installation.objects.filter(model=commonest, removed=None).earliest("pk")

    def page(address: str) -> None:
        path, _mark, query = address.partition("?")
        if path.startswith(PREFIX):
            response = client.post(*dashboard_request(path, query), content_type="application/json")
        else:
            response = client.get(address, follow=True)
        assert response.status_code == 200 and b"notice error" not in response.content, address

    load_tasks()
    jobs, views = [], defaultdict(list)
    for _round in range(int(rounds)):
        _accept_an_act(client, unit)
        jobs.append(_run_jobs())
        for address in _addresses(unit):
            views[address].append([seconds(partial(page, address)) for _view in ("first", "again")])
    best = {address: [times[0][0], *map(min, zip(*times, strict=True))] for address, times in views.items()}
    return {"jobs": min(jobs, key=lambda times: times["all"]), "pages": best}


def afresh(work: str) -> dict[str, Any]:
    """Works out the findings or the spares with nothing kept from before, for the sake of its peak memory."""
    StoredOutlook.objects.filter(pk__isnull=work != "spares").delete()
    enqueue({"findings": "scan_for_findings", "spares": "plan_spares"}[work])
    return {"seconds": seconds(run_due_jobs)}


def accounts(users: str) -> dict[str, Any]:
    """Signed-in users for the load test, each crew on a ship of its own."""
    ships, made = cycle(Ship.objects.order_by("pk")), []
    for number, role in zip(range(int(users)), cycle(LOAD_ROLES)):
        user, client = _signed_in(f"load-{number}", role)
        user.ships.set([next(ships)] if role == Role.CREW else [])
        items = list(Position.objects.filter(ship__in=user.ships.all(), parent=None).values_list("pk", flat=True))
        session = client.cookies["sessionid"].value
        made.append({"name": user.username, "role": role, "session": session, "items": items, "day": _last_day()})
    return {"accounts": made}


def empty_rollups() -> dict[str, Any]:
    derived: tuple[Any, ...] = (*DERIVED_TABLES, Extract, StoredOutlook)
    sql(f"TRUNCATE {', '.join(table._meta.db_table for table in derived)}")
    sql("CHECKPOINT")
    cache.clear()
    return {"since": timezone.now().isoformat()}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
