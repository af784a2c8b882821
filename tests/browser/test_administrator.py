import zipfile

from playwright.sync_api import expect

from tests.browser.accessibility import faults_of


def test_the_administrators_week(sign_in):
    page, faults = sign_in("admin"), []

    def choose(entry):
        page.locator(".bar details", has=page.get_by_text(entry, exact=True)).locator("summary").click()
        page.locator(".bar").get_by_role("link", name=entry, exact=True).click()
        expect(page.get_by_role("heading", level=1)).to_have_text(entry)

    choose("Health and backup")
    expect(page.locator("#health")).to_contain_text("Database")
    expect(page.get_by_text("No job has failed.")).to_be_visible()
    faults += faults_of(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download a backup").click()
    with zipfile.ZipFile(download.value.path()) as backup:
        assert backup.namelist()
        assert backup.testzip() is None

    choose("Users")
    page.get_by_role("link", name="Add a user").click()
    page.get_by_label("Username").fill("relief")
    page.get_by_label("Role").select_option("crew")
    page.get_by_label("Zircon Deep").check()
    page.get_by_label("New password").fill("1234")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".errorlist")).to_contain_text("too short")
    expect(page.get_by_label("Zircon Deep")).to_be_checked()
    faults += faults_of(page)
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Make a link to choose a password").click()
    expect(page.locator(".secret")).to_contain_text("/accounts/password/reset/")
    faults += faults_of(page)

    choose("Audit trail")
    expect(page.get_by_role("row").filter(has_text="relief").first).to_contain_text("admin")
    assert faults + faults_of(page) == []
