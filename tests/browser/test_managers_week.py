import re

from playwright.sync_api import expect

from fleet.demo import catalogue
from tests.browser.accessibility import faults_of, jargon_of


def test_a_manager_goes_from_the_week_to_a_finding_a_ship_a_make_and_the_review(sign_in):
    page, faults = sign_in("manager"), []
    ship, maker = catalogue.WEAK_GENSET_SHIP, catalogue.BAD_MANUFACTURER

    def arrive(title):
        expect(page.get_by_role("heading", level=1)).to_contain_text(title)
        faults.extend([*faults_of(page), *jargon_of(page)])

    arrive("This week")
    page.locator("#findings").get_by_role("link", name=re.compile(f"^Equipment by {maker}")).click()
    arrive(maker)
    page.get_by_role("link", name="Open the evidence").click()
    expect(page.locator(".verdict")).to_contain_text(f"Do not buy {maker}")
    arrive("Opinion before buying")

    page.locator(".bar").get_by_role("link", name="This week").click()
    page.locator("#hot-spots").get_by_role("link", name=ship).click()
    page.locator("#comparison .main-svg").first.wait_for()
    expect(page.locator(".verdict")).to_contain_text("She records more failures than her sisters")
    expect(page.locator("#classes tbody tr").first).to_contain_text(re.compile("diesel generator.*▲", re.DOTALL))
    arrive(ship)

    page.get_by_role("searchbox", name="Search").first.fill(maker.lower())
    page.keyboard.press("Enter")
    arrive("Search")
    page.get_by_role("link", name=maker, exact=True).click()
    expect(page.locator(".verdict")).to_contain_text(f"Do not buy {maker}")
    expect(page.locator("#findings")).to_contain_text(f"Equipment by {maker}")
    arrive(maker)

    page.locator(".bar summary", has_text="Analysis").click()
    page.get_by_role("link", name="Management review").click()
    arrive("Management review")
    assert not faults, "\n".join(faults)
