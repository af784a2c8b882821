import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fleet.register.models import EquipmentModel, Part
from fleet.reports.models import SpareRequest
from fleet.spares import orders, outlook, requests
from fleet.spares.models import Movement, Order, PartTerms, Store
from tests.spares.builders import consumption, line, load_spares, part
from tests.support import dashboard_text

LISTS = ["", "orders/", "requests/", "parts/", "ledger/", "maintenance/", "renewal/", "calculator/"]
READINGS = [
    *("plan/", "running-out/", "backtest/", "maintenance/", "replacement-ages/", "renewal/", "requests/", "orders/"),
    *("parts/", "terms/", "needs/", "fleet-changes/", "schedule/", "resources/", "movements/"),
]
ADDRESSES = [*(f"/spares/{page}" for page in LISTS), *(f"/api/v1/spares/{route}" for route in READINGS)]


@pytest.fixture
def office(technical, client_of):
    return client_of(technical)


def send(client, route, status=200, method="post", **body):
    response = getattr(client, method)(f"/api/v1/spares/{route}", body, content_type="application/json")
    assert response.status_code == status, response.content
    return response.json() if response.content else None


def test_everything_opens_on_an_empty_installation(office):
    assert {office.get(address).status_code for address in [*ADDRESSES, "/spares/import/"]} == {200}
    assert "No part has both" in dashboard_text(office, "/dashboards/spares")
    assert not Store.objects.exists()


def test_each_role_gets_its_own(requested, store, crew, manager, client_of):
    order = orders.draft(store, months=12, guarantee=0.9, budget=None, user=None)
    key = requests.requests_of(store.ships())[0].key
    one = [f"parts/{part('Ring').pk}/", *(f"orders/{order.pk}/{file}" for file in ("", "order.pdf", "order.xlsx"))]
    seaman, boss = client_of(crew), client_of(manager)
    for address in [*ADDRESSES, *(f"/spares/{page}" for page in one), f"/api/v1/spares/orders/{order.pk}/xlsx/"]:
        assert Client().get(address).status_code in (302, 401), address
        assert boss.get(address).status_code == 200, address
        assert seaman.get(address).status_code == (200 if "requests" in address else 403), address
    assert "Boreas" not in seaman.get("/spares/requests/").text
    assert [row["quantity"] for row in seaman.get("/api/v1/spares/requests/").json()["results"]] == [3]
    pages = ["", f"orders/{order.pk}/", f"requests/{key}/", "ledger/new/count/", "ledger/1/", "import/", "edit/part/"]
    routes = ["orders/", f"orders/{order.pk}/approve/", f"requests/{key}/issue/", "movements/", "import/", "terms/"]
    for address in [*(f"/spares/{page}" for page in pages), *(f"/api/v1/spares/{route}" for route in routes)]:
        assert {boss.post(address).status_code, seaman.post(address).status_code} == {403}, address


def test_lists_take_no_more_queries_for_more_rows(requested, store, office):
    def counts():
        orders.draft(store, months=12, guarantee=0.9, budget=None, user=None)
        outlook.refresh(store)
        found = {}
        for address in ADDRESSES:
            with CaptureQueriesContext(connection) as queries:
                office.get(address)
            found[address] = len(queries)
        return found

    office.get("/spares/")
    few, names = counts(), [f"P{n}" for n in range(8)]
    load_spares(
        terms="part,price,on_hand\n" + "\n".join(f"{name},5,1" for name in names),
        used=consumption(**{name: [1] * 36 for name in names}),
    )
    for name in names:
        SpareRequest.objects.create(ship=requested.ship, report=requested, part_name=name, quantity=1)
    assert counts() == few
    assert max(few.values()) <= 35


def test_a_parts_page_shows_the_working(example, office):
    text = office.get(f"/spares/parts/{part('Ring').pk}/").text
    assert "ω = n / Δ = 90 / 3 = 30" in text and "→ 42" in text and "Q = 42 + 0 − 18 − 0 = 24" in text


def test_the_calculator_opens_with_the_standards_example(office):
    assert "stock 42 and order 24" in office.get("/spares/calculator/").text
    given = {"replacements": 60, "years": 3, "ships": 10, "leaving": 1, "joining": 6, "months": 12, "on_hand": 18}
    found = send(office, "calculate/", **given, lead_time_years=0.15, shortage_cost=1000, price=100)
    assert (found["guarantee"], found["standard_stock"], found["standard_order"]) == (0.9, 42, 24)
    assert list(send(office, "calculate/", 400, **given)) == ["guarantee"]


@pytest.mark.parametrize("query", ["months=0", "guarantee=nan", "budget=-1", "months=x", "dataset=%00"])
def test_a_bad_option_is_named(example, office, query):
    assert office.get(f"/api/v1/spares/plan/?{query}").status_code == 400
    page = office.get(f"/spares/?{query}")
    assert page.status_code == 404 if "dataset" in query else "errorlist" in page.text


def test_a_parts_name_stays_text(store, office):
    load_spares(stock="part,on_hand,price\n<b>$x$,1,5", used=consumption(**{"<b>$x$": [2] * 36}))
    order = orders.draft(store, months=12, guarantee=0.9, budget=None, user=None)
    for page in ("", "parts/", f"parts/{Part.objects.get().pk}/", "ledger/", f"orders/{order.pk}/"):
        text = office.get(f"/spares/{page}").text
        assert "&lt;b&gt;$x$" in text and "<b>$x$" not in text
    text = dashboard_text(office, "/dashboards/spares")
    assert "runs out first" in text and "met the next year's demand" in text


def test_records_are_added_changed_and_deleted_in_the_browser(two_ships, office):
    assert "already in the catalogue" in office.post("/spares/edit/part/", {"name": "BEARING"}).text
    office.post("/spares/edit/part/", {"name": "Ring"})
    ring, model = part("Ring").pk, EquipmentModel.objects.get(name="N6").pk
    forms = {
        f"terms/?part={ring}": {"price": "10", "estimated_yearly_demand": "4"},
        f"fitting/?part={ring}": {"model": model, "per_item": 6},
        "need/": {"part": ring, "quantity": 2, "due": timezone.localdate()},
        "fleet-change/": {"ship": two_ships[0].pk, "leaves": "on", "sisters_joining": 0},
        "maintenance/": {"model": model, "work": "Oil", "interval_hours": 500},
        "resource/": {"model": model, "resource_hours": 50_000},
    }
    for address, values in forms.items():
        assert office.get(f"/spares/edit/{address}").status_code == 200
        assert office.post(f"/spares/edit/{address}", values).status_code == 302, address
    assert "already lists" in office.post(f"/spares/edit/fitting/?part={ring}", forms[f"fitting/?part={ring}"]).text
    found = line("Ring")
    assert (found.price, found.planned, found.outlook.leaving) == (10, 2, 1)
    stale = office.post(f"/spares/edit/terms/{PartTerms.objects.get().pk}/", {"price": "1", "version": "old"})
    assert "Someone has changed" in stale.text
    assert "cannot be deleted" in office.post(f"/spares/edit/part/{ring}/", {"delete": ""}, follow=True).text


def test_the_ledger_and_requests_in_the_browser(requested, store, office):
    entry = {"part": part("Ring").pk, "date": timezone.localdate()}
    assert "is 20." in office.post("/spares/ledger/new/receipt/", entry | {"quantity": 2}, follow=True).text
    office.post(f"/spares/ledger/{Movement.objects.get(kind='receipt').pk}/", {"reason": "Wrong part"})
    address = f"/spares/requests/{requests.requests_of(store.ships())[0].key}/"
    assert "more than is left" in office.post(address, entry | {"quantity": 4}).text
    office.post(address, entry | {"quantity": 1})
    office.post(address, {"action": "decline", "reason": "Enough"})
    assert (line("Ring").on_hand, line("Ring").owed) == (17, 0)
    office.post(address, {"action": "reopen"})
    assert line("Ring").owed == 2


def test_files_are_loaded_in_the_browser_and_the_api(office):
    def files(text):
        return {"files": SimpleUploadedFile("stock.csv", text.encode())}

    assert "Nothing was loaded" in office.post("/spares/import/", files("part,on_hand\nA,x")).text
    assert office.post("/api/v1/spares/import/", files("part,on_hand\nA,x")).status_code == 400
    assert "are loaded" in office.post("/spares/import/", files("part,on_hand\nA,1")).text
    assert office.post("/api/v1/spares/import/", files("part,on_hand\nA,2")).json()["tables"]["stock"]["created"] == 1


def test_from_plan_to_delivery_through_the_api(requested, office):
    ring, today = part("Ring").pk, str(timezone.localdate())
    wanted = office.get("/api/v1/spares/requests/").json()["results"]
    send(office, f"requests/{wanted[0]['key']}/issue/", 201, part=ring, quantity=3, date=today)
    assert send(office, f"requests/{wanted[1]['key']}/decline/", reason="Later")["outstanding"] == 0
    need = send(office, "needs/", 201, part=ring, quantity=1, due=today)
    send(office, f"needs/{need['id']}/", 409, "patch", quantity=2, version="old")
    send(office, f"needs/{need['id']}/", 200, "patch", quantity=2, version=need["version"])

    send(office, "movements/", 201, part=part("Bearing").pk, kind="receipt", quantity=5, date=today)
    order = send(office, "orders/", 201, budget="100")
    assert (order["cost"], order["lines"][0]["inputs"]["standard_order"]) == ("100.00", 42 + 2 - 15)
    route = f"orders/{order['id']}/"
    changes = [{"part": part("Bearing").pk, "quantity": 2}]
    assert len(send(office, f"{route}adjust/", revision=1, lines=changes)["lines"]) == 2
    send(office, f"{route}approve/", 409, revision=1)
    assert send(office, f"{route}approve/", revision=2)["state"] == "approved"
    send(office, route, 400, "delete")
    receipt = send(office, "movements/", 201, part=ring, kind="receipt", quantity=10, date=today)
    assert (receipt["order"], line("Ring").on_order) == (Order.objects.get().pk, 0)
    send(office, f"movements/{receipt['id']}/cancel/", reason="Not ours")
    assert line("Ring").on_order == 10


def test_the_rest_of_an_approved_order_is_received_at_once_and_only_once(office, store):
    load_spares(all="part,on_hand,2024-01,2024-02\nRing,3,5,5")
    order = orders.draft(store, months=12, guarantee=0.9, budget=None, user=None)
    page = order.get_absolute_url()
    orders.adjust(order, {part("Ring").pk: (10, "")}, revision=order.revision, user=None)
    office.post(page, {"action": "receive"})
    assert line("Ring").on_hand == 3
    orders.approve(order, revision=order.revision, user=None)
    send(office, "movements/", 201, part=part("Ring").pk, kind="receipt", quantity=4, date=str(timezone.localdate()))
    assert "Units still awaited: 6." in office.get(page).text
    for _click in range(2):
        assert "Everything ordered has been received" in office.post(page, {"action": "receive"}, follow=True).text
    assert (line("Ring").on_hand, line("Ring").on_order) == (13, 0)
