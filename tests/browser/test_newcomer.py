import re

from playwright.sync_api import expect

from fleet.demo import catalogue
from fleet.demo.tour import SCARCE_PART
from tests.browser.accessibility import faults_of


def number(text):
    return float(re.search(r"\d[\d,.]*", text)[0].replace(",", ""))


def interval(text):
    return [float(end) for end in re.search(r"\(([\d.]+)(?: %)? to ([\d.]+)", text).groups()]


def test_from_the_printed_link_to_an_action_on_the_costliest_finding_is_five_clicks(demo, new_page):
    page, clicks = new_page(demo.url), []
    page.expose_function("clicked", lambda: clicks.append("on a page"))
    page.add_init_script("addEventListener('pointerdown', () => clicked())")

    clicks.append("in the terminal")
    page.goto(re.search(r"take the tour, signed in: (\S+)", demo.log.read_text())[1])
    page.locator("#findings tbody a").first.click()
    expect(page.locator("#tour")).to_contain_text("No other finding would save as much")
    page.get_by_role("link", name="Open the evidence").click()
    expect(page.locator("#page")).to_contain_text(catalogue.WEARING_PART)
    faults = faults_of(page)
    page.get_by_role("link", name="Open a corrective action").click()
    expect(page.get_by_label("What is to be done")).to_be_focused()
    page.keyboard.type("Renew the valves before they burn.")
    page.get_by_role("button", name="Save", exact=True).click()

    expect(page.locator("#actions")).to_contain_text("Renew the valves before they burn.")
    assert len(clicks) == 5
    assert faults + faults_of(page) == []


def test_each_stop_of_the_tour_shows_what_it_promises(sign_in):
    page = sign_in("manager", tour=True)
    tour = page.locator("#tour p")

    def go_on(title):
        page.locator("#tour").get_by_role("link", name=f"{title} →").click()
        expect(page.locator("#tour").get_by_role("link", name=f"{title} →")).to_have_count(0)

    def row(text):
        return page.get_by_role("row").filter(has_text=text).first

    expect(row(re.search(r"Look for (.*), which", tour.inner_text())[1])).to_contain_text("out of service")
    savings = page.locator("#findings td").filter(has_text="USD a year").all_inner_texts()

    go_on("The costliest finding")
    expect(tour).to_contain_text(max(savings, key=number))
    expect(tour).to_contain_text("The technical department answers it")

    go_on("A ship against her sisters")
    expect(page.locator(".verdict").first).to_contain_text("Main engine")
    expect(page.locator("#findings")).to_contain_text(f"{catalogue.WORSENING_SHIP} / {catalogue.WORSENING_TAG}")

    go_on("A make")
    lower, upper = interval(page.locator(".verdict").first.inner_text())
    assert 1 < lower < catalogue.BAD_MANUFACTURER_FACTOR < upper

    go_on("Recurring faults")
    expect(page.get_by_role("row").filter(has_text=catalogue.WEARING_PART)).to_have_count(1)

    go_on("Stand-by equipment")
    assert interval(row("V4-E").inner_text())[0] > interval(row("HP 150E").inner_text())[1]

    go_on("Spares")
    expect(page.locator("#page")).to_contain_text("likely to run out before an order placed today could arrive")
    expect(row(SCARCE_PART).locator(".bad").first).to_be_visible()

    go_on("The case for changing an interval")
    present = row("(present)")
    present.wait_for()
    shorter = present.locator("xpath=preceding-sibling::tr/*[6]").all_inner_texts()
    assert shorter
    assert not any("-" in change_in_cost for change_in_cost in shorter)

    go_on("Management review")
    by_ship = page.locator("table", has=page.get_by_role("columnheader", name="Whole period")).first
    expect(by_ship.locator("tbody tr").first).to_contain_text(catalogue.WORSENING_SHIP)

    go_on("Search")
    expect(page.locator("#hits")).to_contain_text("Blow-by at exhaust valve")
    assert faults_of(page) == []
    page.get_by_role("button", name="End the tour").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("This week")
    expect(tour).to_have_count(0)


def test_the_crews_tour_keeps_to_their_ship(sign_in):
    page = sign_in("crew", tour=True)
    expect(page.locator("#tour")).to_contain_text("outbox")
    page.get_by_role("link", name="Search →").click()
    expect(page.locator("#hits")).to_contain_text("Blow-by at exhaust valve")
    assert not any(name in page.content() for name in catalogue.SHIP_NAMES[1:])
