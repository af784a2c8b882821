"""From an empty installation to a comparison of one's own spreadsheets: an account, the files and four clicks."""

import re
from datetime import date

from playwright.sync_api import expect

from tests.files.books import xlsx
from tests.processes import server

REGISTER = [
    ["Machinery list"],
    [],
    ["Vessel", "Equipment", "Maker"],
    ["Aurora", "Cooling pump 1", "Wärtsilä"],
    ["Aurora", "Cooling pump 2", "Leakwell"],
    ["Boreas", "Cooling pump 1", "Wartsila"],
]
HOURS = [
    ["Vessel", "Equipment", "Q1 2025", "Q2 2025", "Total"],
    *([*row[:2], 2000, 2000, 4000] for row in REGISTER[3:]),
]
FAILURES = [
    "Судно;Оборудование;Дата отказа;Время ремонта",
    *(f"Aurora;Cooling pump 2;{date(2025, 2, day):%d/%m/%Y};1:30" for day in range(1, 21)),
    "Aurora;Cooling pump 1;03/04/2025;2,5",
    "Boreas;Cooling pump 1;05/04/2025;",
]


def test_a_first_comparison(new_page, tmp_path):
    (tmp_path / "fleet.xlsx").write_bytes(xlsx({"Machinery": REGISTER, "Hours": HOURS}))
    (tmp_path / "отказы.csv").write_text("\n".join(FAILURES), "cp1251")
    with server(tmp_path) as running:
        page = new_page(running.url)
        page.goto("/")
        page.locator("[name=username]").fill("chief")
        for name in ("password1", "password2"):
            page.locator(f"[name={name}]").fill("keel-and-rudder")
        page.locator("[name=password2]").press("Enter")

        page.get_by_label("Choose files").set_input_files([tmp_path / "fleet.xlsx", tmp_path / "отказы.csv"])
        page.get_by_role("button", name="Read the files").click()
        expect(page.get_by_label("Class of “Cooling pump”")).to_have_value("242")
        page.get_by_label("read “Wartsila” as “Wärtsilä”").check()
        page.get_by_role("button", name="Check again").first.click()
        expect(page.locator(".answer")).to_contain_text("Records to create: 31")
        page.get_by_role("button", name="Load", exact=True).first.click()
        page.get_by_role("link", name="Compare manufacturers").click()

        # 20 failures in 4000 h, and 2 in 8000 h.
        figures = page.locator("#table-indicators")
        expect(figures.get_by_role("row", name="Leakwell")).to_contain_text("200 h")
        expect(figures.get_by_role("row", name="Wärtsilä")).to_contain_text(re.compile(r"4\D?000 h"))
