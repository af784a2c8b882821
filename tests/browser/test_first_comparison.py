"""From an empty installation to a comparison of one's own spreadsheets: an account, the files and four clicks."""

import re
from datetime import date

from playwright.sync_api import expect

from tests.files.books import xlsx
from tests.processes import server
from tests.support import tankers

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


def first_upload(page, files):
    page.goto("/")
    page.locator("[name=username]").fill("chief")
    for name in ("password1", "password2"):
        page.locator(f"[name={name}]").fill("keel-and-rudder")
    page.locator("[name=password2]").press("Enter")
    page.get_by_label("Choose files").set_input_files(files)
    page.get_by_role("button", name="Read the files").click()
    return page


def test_a_maintenance_systems_export_takes_one_page_of_questions(new_page, tmp_path):
    files, _truth = tankers("2026-10")
    with server(tmp_path) as running:
        page = first_upload(new_page(running.url), files)
        expect(page.locator(".counted")).to_contain_text(re.compile(r"count in the rates\s*320"), timeout=90_000)
        expect(page.get_by_label("read “Norcott L'Estrel” as “L'Estrel”")).to_be_checked()
        expect(page.get_by_label("Count “Steering Gear” on calendar time")).to_be_checked()
        expect(page.get_by_label("Kind of record: “PMS”")).to_have_value("planned")
        page.get_by_role("button", name="Load", exact=True).first.click()
        page.get_by_role("link", name="Compare manufacturers").click(timeout=90_000)
        ranking = page.locator("#table-comparison")
        for maker, cost in (("L'Estrel", "213,783 USD"), ("Minato", "158,061 USD")):
            expect(ranking.get_by_role("row", name=maker)).to_contain_text(cost, timeout=60_000)
            expect(ranking.get_by_role("row", name=maker)).to_contain_text("shown to be worse")


def test_a_first_comparison(new_page, tmp_path):
    (tmp_path / "fleet.xlsx").write_bytes(xlsx({"Machinery": REGISTER, "Hours": HOURS}))
    (tmp_path / "отказы.csv").write_text("\n".join(FAILURES), "cp1251")
    with server(tmp_path) as running:
        page = first_upload(new_page(running.url), [tmp_path / "fleet.xlsx", tmp_path / "отказы.csv"])
        expect(page.get_by_label("Class of “Cooling pump”")).to_have_value("242.2")
        expect(page.get_by_label("read “Wartsila” as “Wärtsilä”")).to_be_checked()
        expect(page.locator(".answer")).to_contain_text("Records to create: 31")
        page.get_by_role("button", name="Load", exact=True).first.click()
        page.get_by_role("link", name="Compare manufacturers").click()

        # 20 failures in 4000 h, and 2 in 8000 h.
        figures = page.locator("#table-indicators")
        expect(figures.get_by_role("row", name="Leakwell")).to_contain_text("200 h")
        expect(figures.get_by_role("row", name="Wärtsilä")).to_contain_text(re.compile(r"4\D?000 h"))
