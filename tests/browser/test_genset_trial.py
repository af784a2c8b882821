from playwright.sync_api import expect
from pypdf import PdfReader

from fleet.demo import catalogue


def test_the_first_point_of_the_dashboard_opens_the_worst_genset(sign_in):
    page = sign_in("manager")
    page.goto("/dashboards/gensets")
    expect(page.locator("#refreshing")).to_be_empty()
    weak = f"{catalogue.WEAK_GENSET_SHIP} / {catalogue.WEAK_GENSET_TAG}"
    expect(page.locator(".answer")).to_contain_text(weak)
    page.locator(".scatterlayer .point").first.click(force=True)
    expect(page.locator(".answer")).to_contain_text("is under the norm of 1,000 h")


def test_a_trial_from_its_plan_to_its_report(sign_in):
    page = sign_in("technical")

    def follow(name):
        page.get_by_role("link", name=name, exact=True).click()

    def save(**fields):
        for name, value in fields.items():
            field = page.locator(f"main [name={name}]")
            field.select_option(label=value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(value)
        page.get_by_role("button", name="Save", exact=True).click()

    page.goto("/gensets/trials/")
    follow("Plan a trial under GOST R 53176-2008")
    save(name="Small petrol set", engine_type="petrol", power_kw="0.5", multiple="2")
    expect(page.locator(".answer")).to_contain_text("Run 600 h in all, and reject at failure number 3")
    expect(page.get_by_role("img", name="The chance of passing")).to_be_visible()
    follow("Add a set")
    save(name="A")

    follow("Log")
    follow("Load a file")
    log = b"set;time;hours;load_kw\nA;01.03.2025 08:00;5;0,5\nA;20.03.2025 08:00;300;0,5"
    page.locator("[name=file]").set_input_files({"name": "log.csv", "mimeType": "text/csv", "buffer": log})
    page.get_by_role("button", name="Load").click()
    expect(page.locator("#findings")).to_contain_text("Nothing is logged from 5 h to 300 h")
    follow("Failures")
    follow("Add a failure")
    failure = {"symptom": "Will not start", "criterion": "loss of an intended function"}
    save(at="2025-03-10T10:00", hours="150", search_hours="0.1", removal_hours="0.3", **failure)

    follow("Results")
    expect(page.locator(".answer")).to_contain_text("So far 1 failure in 300 h")
    watcher, page = page, page.context.new_page()
    page.goto(watcher.url)
    follow("Log")
    follow("Add an entry")
    save(at="2025-04-10T08:00", hours="600")
    expect(page.locator("#log tbody tr")).to_have_count(3)
    page = watcher
    page.bring_to_front()
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.locator(".answer")).to_contain_text("The sets conform")

    follow("Write the conclusions")
    save(conclusions="Fit for series production.", signed_by="The commission")
    follow("Close the trial")
    page.get_by_role("button", name="Close and lock").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("closed")
    expect(page.get_by_role("link", name="Write the conclusions")).to_have_count(0)
    with page.expect_download() as download:
        follow("Report as PDF")
    text = " ".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages)
    assert "Fit for series production." in text
    assert "0.9993" in text  # 600 / 600.4
    assert "draft" not in text
