"""A quarter from the crew's first keystroke to the dashboard, on a small fleet whose figures are worked by hand."""

import re
from datetime import date, timedelta

import openpyxl
import pytest
from PIL import Image
from playwright.sync_api import expect

from fleet.methods.quarters import Quarter
from tests.browser.accessibility import faults_of
from tests.processes import environment, manage, server
from tests.reporting.onboard.workbooks import fill, sign

QUARTER = Quarter.containing(date.today()) - 1
DAY = QUARTER.start + timedelta(days=10)
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}
NO_LINK = ["ERR_INTERNET_DISCONNECTED", "ERR_FAILED"]
SHIPS = ["Aurora", "Boreas", "Calypso", "Dione", "Elara", "Fornax"]
# Each ship begins with one failure in 900 h.
SETUP = f"""
from fleet.accounts.models import User
from fleet.exchange.importing import import_records
from fleet.register.models import Ship

tables = {{
    "ship,tag,name,class_code": "DG1,Diesel generator,231",
    "ship,tag,quarter,hours": "DG1,{QUARTER - 1},900",
    "ship,tag,date,symptom_code": "DG1,{QUARTER.start - timedelta(days=30)},060",
}}
import_records([
    (f"{{n}}.csv", "\\n".join([headings, *(f"{{ship}},{{row}}" for ship in {SHIPS})]).encode())
    for n, (headings, row) in enumerate(tables.items())
])
pump = "ship,tag,class_code,installed,parent\\nGemma,P1,242,2024-01-01,\\n"
import_records([("pump.csv", (pump + "Gemma,Motor,242,2024-01-01,P1\\nGemma,Coupling,242,2024-01-01,P1").encode())])
User.objects.create_user("office", password="office", role="technical")
for ship in Ship.objects.all():
    User.objects.create_user(ship.name, password=ship.name).ships.add(ship)
"""


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quarter")
    with server(folder) as running:
        manage(environment(folder), "shell", "--no-imports", "-c", SETUP)
        yield running


def log_in(page, name):
    page.goto("/accounts/login/")
    page.locator("[name=username]").fill(name)
    page.locator("[name=password]").fill(name)
    page.locator("[name=password]").press("Enter")
    page.wait_for_url(lambda url: "/login/" not in url)
    return page


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def cut_the_link(page):
    page.context.set_offline(True)
    page.context.route("**/*", lambda route: route.abort())  # The worker's own requests too.


def restore_the_link(page):
    page.context.unroute("**/*")
    page.context.set_offline(False)


def expect_mtbf(office, ship, text):
    office.goto(f"/dashboards/?ship={ship}")
    expect(office.locator("#table-indicators")).to_contain_text(text)


def open_from_inbox(office, ship):
    office.goto("/")
    click(office, "Review them", "link")
    click(office, f"{ship}: technical report", "link")


def send_back(office, ship, remarks):
    open_from_inbox(office, ship)
    office.get_by_text("Return with remarks").click()
    office.locator("[name=remarks]").fill(remarks)
    click(office, "Return")
    expect(office.get_by_role("status").first).to_contain_text("eturned")


def accept(office, ship):
    open_from_inbox(office, ship)
    click(office, "Accept")
    expect(office.get_by_role("status").first).to_contain_text("ccepted")


def test_a_quarter_typed_on_a_phone_reaches_the_dashboard(fleet, new_page):
    crew, office = log_in(new_page(fleet.url, **PHONE), "Aurora"), log_in(new_page(fleet.url), "office")
    click(crew, "Report a failure", "link")
    click(crew, "DG1", "link")
    crew.get_by_label("Date", exact=True).fill(str(DAY))
    crew.get_by_label("Symptom").press_sequentially("вибрация выше")
    click(crew, "017 Excessive vibration")
    click(crew, "000 Cause not established")
    crew.get_by_label("officer responsible").fill("Second engineer")
    click(crew, "Send to the office")
    expect(crew.get_by_role("heading", level=1)).to_contain_text(f"2.001.{QUARTER.year % 100:02}")

    crew.goto("/")
    click(crew, "Start the report", "link")
    crew.get_by_label("DG1: Hours in the quarter").press_sequentially("2100")
    crew.get_by_label("Chief engineer").fill("Chief")
    click(crew, "Send to the office")
    expect(crew.get_by_role("heading", level=1)).to_contain_text("submitted")

    send_back(office, "Aurora", "The engine log says 1500 h.")
    expect_mtbf(office, "Aurora", "900 h")
    crew.goto("/")
    expect(crew.get_by_text("The engine log says 1500 h.")).to_be_visible()
    click(crew, "Continue the report", "link")
    crew.get_by_label("DG1: Hours in the quarter").fill("1500")
    click(crew, "Send to the office")
    expect(crew.get_by_role("heading", level=1)).to_contain_text("submitted")

    accept(office, "Aurora")
    expect_mtbf(office, "Aurora", "1,200 h")  # (900 + 1500) / 2


def test_a_quarter_filled_in_offline_reaches_the_dashboard(fleet, new_page, tmp_path):
    crew, office = log_in(new_page(fleet.url), "Boreas"), log_in(new_page(fleet.url), "office")
    path = tmp_path / "quarter.xlsx"

    def upload(page, outcome):
        page.goto("/reports/workbook/")
        page.get_by_label("Workbook", exact=True).set_input_files(path)
        click(page, "Upload")
        expect(page.get_by_role("status").first).to_contain_text(outcome)

    with crew.expect_download() as download:
        click(crew, "Download as a workbook", "link")
    download.value.save_as(path)
    book = openpyxl.load_workbook(path)
    sign(book)
    fill(book["Hours"], 4, {"Meter at the start": 900, "Meter at the end": 3000})
    failure = {"Main item": "DG1 Diesel generator", "Date": DAY, "Symptom (9.4)": "017 Excessive vibration"}
    failure |= {"Probable cause (9.6)": "000", "Signed by the officer responsible": "Second engineer"}
    fill(book["Failure acts"], 4, failure)
    book.save(path)
    upload(crew, "with the office")
    upload(office, "already came")

    send_back(office, "Boreas", "Read the meter again.")
    expect_mtbf(office, "Boreas", "900 h")
    fill(book["Hours"], 4, {"Meter at the end": 2800})
    book.save(path)
    upload(office, "with the office")

    accept(office, "Boreas")
    expect_mtbf(office, "Boreas", "1,400 h")  # (900 + 1900) / 2


def test_a_dropped_link_and_an_expired_login_lose_nothing(fleet, new_page):
    crew = log_in(new_page(fleet.url, tolerate=["ERR_INTERNET_DISCONNECTED"], **PHONE), "Calypso")
    click(crew, "Start the report", "link")
    hours, state, form = crew.get_by_label("DG1: Hours in the quarter"), crew.locator("#saving"), crew.url

    crew.context.set_offline(True)
    hours.fill("777")
    crew.get_by_text("Spares wanted").click()
    click(crew, "Add a line")
    crew.locator("[name=spares-1-part_name]").fill("Injector")
    click(crew, "Send to the office")
    expect(state.get_by_text("No connection")).to_be_visible()
    crew.goto("about:blank")
    crew.context.set_offline(False)
    crew.goto(form)
    expect(crew.locator("[name=spares-1-part_name]")).to_have_value("Injector")
    expect(state.get_by_text("Saved.", exact=True)).to_be_visible()

    crew.context.clear_cookies(name="sessionid")
    crew.get_by_label("Chief engineer").fill("Chief")
    expect(state.get_by_text("Your login has expired")).to_be_visible()
    log_in(crew.context.new_page(), "Calypso").close()
    crew.evaluate("dispatchEvent(new Event('focus'))")
    expect(state.get_by_text("Saved.", exact=True)).to_be_visible()
    assert crew.evaluate("localStorage.length") == 0

    elsewhere = log_in(new_page(fleet.url), "Calypso")
    elsewhere.goto(form)
    for name, text in [("DG1: Hours in the quarter", "777"), ("Chief engineer", "Chief")]:
        expect(elsewhere.get_by_label(name)).to_have_value(text)
    expect(elsewhere.locator("[name=spares-1-part_name]")).to_have_value("Injector")


def test_an_act_written_with_no_link_goes_once_with_its_photo(fleet, new_page, tmp_path):
    crew = log_in(new_page(fleet.url, tolerate=NO_LINK, **PHONE), "Dione")
    expect(crew.get_by_text("open on this device with no connection")).to_be_visible()
    photo = tmp_path / "crack.png"
    Image.effect_noise((2000, 500), 30).save(photo)

    cut_the_link(crew)
    crew.goto("/")
    click(crew, "Report a failure", "link")
    click(crew, "DG1", "link")
    crew.get_by_label("Symptom").press_sequentially("excessive vibr")
    click(crew, "017 Excessive vibration")
    click(crew, "000 Cause not established")
    crew.get_by_label("officer responsible").fill("Second engineer")
    crew.get_by_text("Photos and documents").click()
    crew.get_by_label("Add files").set_input_files(photo)
    expect(crew.get_by_alt_text("crack.jpg")).to_be_visible()
    for name in ("blurred.png", "plate.png"):  # A camera gives one at a time.
        Image.new("RGB", (8, 8)).save(tmp_path / name)
        crew.get_by_label("Add files").set_input_files(tmp_path / name)
    crew.get_by_role("listitem").filter(has=crew.get_by_alt_text("blurred.png")).get_by_role("button").click()
    click(crew, "Send to the office")
    expect(crew.get_by_text("Not sent yet. It is in the outbox")).to_be_visible()
    expect(crew.locator("#lacking")).to_be_hidden()
    expect(crew.get_by_text("This field is required")).to_have_count(0)
    assert faults_of(crew) == []
    crew.goto("/")
    expect(crew.locator("#outbox")).to_contain_text("DG1 Diesel generator")
    warnings = []
    crew.once("dialog", lambda dialog: (warnings.append(dialog.message), dialog.dismiss()))
    crew.evaluate("document.getElementById('sign-out').requestSubmit()")

    crew.context.clear_cookies(name="sessionid")
    restore_the_link(crew)
    expect(crew.get_by_text("once you have signed in again")).to_be_visible()
    assert "Signing out deletes it" in warnings[0]
    log_in(crew.context.new_page(), "Dione")
    crew.evaluate("dispatchEvent(new Event('focus'))")  # Two pages now try to send it.
    expect(crew.locator("#outbox")).to_be_hidden()
    crew.goto("/")
    expect(crew.locator("#acts tbody tr")).to_have_count(1)
    crew.locator("#acts tbody a").first.click()
    expect(crew.get_by_role("heading", level=1)).to_contain_text("submitted")
    expect(crew.locator(".files a")).to_have_text(["crack.jpg", "plate.png"])

    with crew.expect_navigation():
        crew.evaluate("document.getElementById('sign-out').requestSubmit()")
    assert crew.evaluate("caches.keys()") == []


def test_the_devices_copies_say_what_they_are_and_never_mislead(fleet, new_page):
    crew = log_in(new_page(fleet.url, tolerate=NO_LINK, **PHONE), "Elara")
    expect(crew.get_by_text("open on this device with no connection")).to_be_visible()
    click(crew, "Start the report", "link")
    hours = crew.get_by_label("DG1: Hours in the quarter")
    hours.fill("640")
    expect(crew.get_by_text("Saved.", exact=True)).to_be_visible()

    cut_the_link(crew)
    crew.goto("/acts/new/987654/")  # the label of an item that was registered after the copy was made
    expect(crew.get_by_text("not in the device's copy")).to_be_visible()
    expect(crew.get_by_role("button", name="Send to the office")).to_have_count(0)
    crew.goto("/")
    expect(crew.get_by_text("This is the copy that the device kept")).to_be_visible()
    click(crew, "Start the report", "link")
    expect(hours).to_have_value("640")
    crew.get_by_label("Chief engineer").fill("Chief")
    click(crew, "Send to the office")
    expect(crew.get_by_text("Not sent yet. It is in the outbox")).to_be_visible()

    later = crew.context.new_page()
    crew.close()
    restore_the_link(later)
    with later.expect_response(lambda response: response.request.method == "POST"):
        later.goto("/")
    later.reload()
    expect(later.locator("#reports")).to_contain_text("submitted")


def test_on_plain_http_the_page_says_so_and_a_refused_act_can_be_deleted(fleet, new_page):
    crew = new_page(fleet.url, tolerate=NO_LINK, **PHONE)
    crew.add_init_script(  # what a browser withholds from an address that is not https or loopback
        "delete Navigator.prototype.serviceWorker; delete Navigator.prototype.locks; delete window.caches"
    )
    log_in(crew, "Fornax")
    expect(crew.get_by_text("that needs an https address")).to_be_visible()
    click(crew, "Report a failure", "link")
    click(crew, "DG1", "link")
    crew.wait_for_load_state("networkidle")
    cut_the_link(crew)
    click(crew, "Send to the office")  # with no symptom
    expect(crew.locator("#lacking")).to_contain_text("Give the symptom.")
    expect(crew.locator("#lacking")).to_be_visible()
    expect(crew.get_by_text("Not sent yet. It is in the outbox")).to_be_visible()
    crew.goto("about:blank")
    restore_the_link(crew)
    crew.goto("/")
    expect(crew.get_by_text("needs your attention")).to_be_visible()
    crew.once("dialog", lambda dialog: dialog.accept())
    click(crew, "Delete")
    expect(crew.locator("#outbox")).to_be_hidden()


def test_the_office_renews_an_item_and_is_asked_about_its_components(fleet, new_page):
    office = log_in(new_page(fleet.url), "office")
    office.goto("/equipment/")
    click(office, re.compile("^P1$"), "link")
    click(office, "Renew", "link")
    for tag, fate in (("Motor", "stays"), ("Coupling", "renewed, though still fit")):
        office.get_by_role("group", name=tag).get_by_label("What becomes of it").select_option(label=fate)
    assert faults_of(office) == []
    click(office, "Fit the new unit")
    for tag, units in (("Motor", 1), ("Coupling", 2)):
        expect(office.locator("#units tbody tr")).to_have_count(2)
        click(office, tag, "link")
        expect(office.get_by_role("heading", level=1)).to_have_text(tag)
        expect(office.locator("#units tbody tr")).to_have_count(units)
        office.go_back()
