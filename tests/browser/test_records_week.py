"""The week aboard and ashore, on the demo. `test_quarter.py` has the report, the lost link and a renewal."""

import re

from playwright.sync_api import expect

from tests.browser.accessibility import PHONE, faults_of

CLAUSE_OR_SYMBOL = re.compile(r"\(\d\.\d[\d.a-c]*\)|\b(III|IV)\b|[ωλχ]|\de-\d|formula")


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def follow(page, name, role="link"):
    """To a kind of page that the walk has not checked yet."""
    press(page, name, role)
    assert faults_of(page) == []


def expect_plain_words(page):
    assert CLAUSE_OR_SYMBOL.search(page.locator("main").inner_text()) is None


def expect_changes(page, *cells):
    expect(page.locator("#changes td")).to_have_text(list(cells))


def test_a_failure_is_reported_accepted_corrected_by_the_crew_and_mended_by_the_office(sign_in):
    crew, office = sign_in("crew", viewport=PHONE), sign_in("technical")
    expect_plain_words(crew)
    follow(crew, re.compile("(Start|Continue) the report"))
    expect_plain_words(crew)
    crew.goto("/")
    follow(crew, "Print QR labels")
    expect(crew.locator(".labels section").first.locator("svg")).to_have_count(2)
    crew.goto("/")
    follow(crew, "Report a failure")
    crew.get_by_label("Tag or name").fill("AC2")
    follow(crew, "AC2")
    expect_plain_words(crew)
    crew.get_by_label("Symptom").fill("017")
    crew.get_by_label("Probable cause").fill("000")
    crew.get_by_label("Restoration, h").fill("1:30")
    crew.get_by_label("Description").fill("Holding-down blots were slack.")
    crew.get_by_label("officer responsible").fill("Second engineer")
    follow(crew, "Send to the office", "button")
    expect_plain_words(crew)
    number = re.search(r"\d\.\d{3}\.\d\d", crew.get_by_role("heading", level=1).inner_text())[0]
    path = crew.evaluate("location.pathname")

    expect(office.get_by_role("heading", level=1)).to_have_text("This week")
    follow(office, "Review them")
    review(office, path)
    expect(office.get_by_text("The checks found nothing")).to_be_visible()
    press(office, "Accept")

    crew.reload()
    follow(crew, "Correct it")
    crew.get_by_label("Why it needs correcting").fill("The log says longer.")
    press(crew, "Open a correction")
    crew.get_by_label("Restoration, h").fill("4")
    press(crew, "Send to the office")
    review(office, crew.evaluate("location.pathname"))
    expect_changes(office, "Restoration, h", "1.5", "4")
    assert faults_of(office) == []
    press(office, "Accept")

    office.goto(crew.url)
    follow(office, "Correct it")
    office.get_by_label("Description").fill("Holding-down bolts were slack.")
    office.get_by_label("Why it needs correcting").fill("Spelling")
    follow(office, "Save the correction", "button")
    expect(office.get_by_role("heading", level=1)).to_have_text(f"Failure report {number} accepted")
    expect_changes(office, "Description", "Holding-down blots were slack.", "Holding-down bolts were slack.")
    expect(office.locator(".revisions td")).to_have_text(["Restoration, h", "1.5", "4"])


def review(office, path):
    """Routine acts are the inbox's last."""
    office.goto("/inbox/?acts=99")
    office.locator(f".queue a[href='{path}']").click()
    office.wait_for_url(f"**{path}")
