from playwright.sync_api import expect
from pypdf import PdfReader


def test_from_the_example_to_a_changed_variant_and_its_pdf(sign_in):
    page = sign_in("technical")
    page.goto("/predictions/")
    page.get_by_role("link", name="Start from the example").click()
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".answer")).to_contain_text("meets its requirement, with a predicted MTBF of 38,357 h")

    page.get_by_role("link", name="Make a variant").click()
    for name in ("Bearing 2", "Bearing 1"):
        bearing = page.locator("#at-bearings > details", has=page.get_by_text(name, exact=True))
        bearing.get_by_text(name, exact=True).click()
        bearing.get_by_label("Bearing temperature, °C").fill("120")
    bearing.get_by_label("Look up in Table 1…").select_option(label="Class 2: 4")
    expect(bearing.get_by_label("Life factor a23")).to_have_value("4")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".answer")).to_contain_text("34,137 h, against 38,357 h")
    expect(page.locator("#differences tbody tr")).to_have_count(3)

    def pdf_text():
        with page.expect_download() as download:
            page.get_by_role("link", name="PDF").click()
        return " ".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages)

    assert "What differs" in pdf_text()
    page.get_by_role("link", name="Appendix 2, variant").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("variant")
    text = pdf_text()
    assert "34,137" in text
    assert "Every intermediate value" in text


def test_three_gensets_of_which_two_are_needed_are_drawn(sign_in):
    page = sign_in("technical")
    page.goto("/block-diagrams/")
    page.get_by_role("link", name="Start a diagram").click()
    page.get_by_label("Name", exact=True).fill("Power")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("Name", exact=True).fill("Genset")
    page.get_by_label("MTBF, h").fill("2000")
    page.get_by_label("Copies").fill("3")
    page.get_by_role("button", name="Add the block").click()
    page.get_by_role("button", name="Save the block").wait_for()
    page.get_by_label("Kind").select_option("k_of_n")
    page.get_by_label("How many must work").fill("2")
    page.get_by_role("button", name="Save the block").click()
    expect(page.locator(".answer")).to_contain_text("in 720 h is 21.9 %")  # 1 − 3·exp(−0.72) + 2·exp(−1.08)

    page.locator(".drawing").get_by_role("link", name="Genset").nth(2).click()
    expect(page.get_by_label("MTBF, h")).to_have_value("2000.0")
    expect(page.get_by_label("How many must work")).to_be_hidden()
