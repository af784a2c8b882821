from playwright.sync_api import expect


def test_a_manager_uploads_a_table_changes_a_setting_and_downloads_the_result(sign_in):
    page = sign_in("manager")
    page.goto("/workbench/")
    table = b"hours;failed\n1000;yes\n2000;yes\n2000;no"
    page.get_by_label("Or choose a file").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": table})
    page.get_by_role("button", name="Analyse").click()
    expect(page.locator(".answer")).to_contain_text("too few failures")
    page.get_by_label("Known Weibull shape").fill("2")
    page.get_by_role("button", name="Analyse").click()
    expect(page.locator("#fits")).to_contain_text("2,120 h")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
