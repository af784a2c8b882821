from playwright.sync_api import expect
from pypdf import PdfReader


def test_from_a_budget_to_an_approved_order_and_its_pdf(sign_in):
    page = sign_in("technical")
    page.goto("/spares/")
    page.get_by_label("Budget").fill("300000")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".answer")).to_contain_text("Without the budget")
    page.get_by_role("button", name="Draft this order").click()
    page.get_by_label("Quantity of Governor").fill("7")
    page.get_by_label("Reason for the change to Governor").fill("One for each spare engine")
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("The order is approved.")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert "One for each spare engine" in PdfReader(download.value.path()).pages[0].extract_text()


def test_the_dashboard_leads_to_the_part_that_runs_out_first(sign_in):
    page = sign_in("manager")
    page.goto("/dashboards/spares")
    expect(page.locator(".answer").last).to_contain_text("met the next year's demand")
    expect(page.locator(".dash-graph .main-svg").first).to_be_visible()
    page.locator("tbody a").first.click()
    page.get_by_text("How RD 31.22.02-83 works it out").click()
    expect(page.get_by_text("(12) Stock")).to_be_visible()
