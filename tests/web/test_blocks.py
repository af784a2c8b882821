"""One list of blocks in every medium."""

import io
import subprocess

import pytest
from django.core.management import get_commands
from django.db.models import Value
from django.db.models.functions import Concat
from django.template import RequestContext, Template
from openpyxl import load_workbook
from pypdf import PdfReader

from fleet.blocks import figures, kinds
from fleet.blocks.printing import to_pdf, to_text, to_workbook
from fleet.blocks.svg import as_svg
from fleet.project.cli import COMMANDS
from fleet.register.models import EquipmentModel, Manufacturer, Ship
from fleet.web.tables import Column, Table
from tests.processes import MANAGE
from tests.support import dashboard_text, load

ODD = "Ma\x01k\x0ber \uffff<b>$x$ 船"


def every_kind():
    return [
        kinds.Verdict("", "Headline", ODD, tiles=[kinds.Tile("Tile", "7", "", "")]),
        kinds.Text("Method", "method"),
        kinds.Facts([("Fact", ODD)]),
        kinds.Bars("bars", ODD, [kinds.Bar(ODD, 1, "1")], ""),
        kinds.Intervals("intervals", ODD, [kinds.Estimate(ODD, 2, 1, 3, ODD, "")], ODD),
        kinds.Curves("curves", ODD, [kinds.Line(ODD, [0, 1], [0, 1])], ODD, ODD),
        kinds.Folded("Detail", [Table("rows", [Column("Heading", str)], [ODD])]),
    ]


def test_each_medium_says_the_same_and_survives_odd_characters(rf):
    page = Template("{% load blocks %}{% blocks result %}").render(
        RequestContext(rf.get("/"), {"result": every_kind()}, use_l10n=False)
    )
    pdf = " ".join(p.extract_text() for p in PdfReader(io.BytesIO(to_pdf(ODD, every_kind(), header=ODD))).pages)
    book = load_workbook(io.BytesIO(to_workbook([ODD, ""], every_kind())))
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    for text in (page, pdf, cells, to_text(every_kind(), detail=True)):
        assert all(word in text for word in ("Headline", "Tile", "Fact", "Heading", "Method"))
    assert "<b>$x$" not in page
    assert page.index("Heading") < page.index("Method")
    assert "Heading" not in to_text(every_kind())


@pytest.mark.parametrize("slug", ["manufacturers", "ships", "models"])
def test_a_ranking_prints_whatever_the_names(slug, manager, client_of):
    rows = [(f"S{n}", f"M{n % 2}") for n in range(4)]
    load(
        e="ship,tag,class_code,manufacturer,model\n" + "\n".join(f"{ship},DG,231,{m},{m}" for ship, m in rows),
        h="ship,tag,quarter,hours\n" + "\n".join(f"{ship},DG,2025Q1,900" for ship, _maker in rows),
        f="ship,tag,date\n" + "\n".join(f"{ship},DG,2025-02-01" for ship, _maker in rows),
    )
    for kind in (Ship, Manufacturer, EquipmentModel):
        kind.objects.update(name=Concat("name", Value("\x01")))
    assert client_of(manager).get(f"/analysis/{slug}.pdf").content.startswith(b"%PDF")


def test_the_help_lists_each_of_our_commands():
    ours = {name for name, app in get_commands().items() if app.startswith("fleet.")}
    printed = subprocess.run([*MANAGE, "--help"], capture_output=True, text=True, check=True).stdout
    assert {name for commands in COMMANDS.values() for name in commands} == ours | {"migrate"}
    assert all(f"  {name} " in printed for name in ours)


def test_ratios_stand_on_a_logarithmic_axis_that_a_zero_does_not_break():
    estimates = [kinds.Estimate("Never", 0, 0, 0.9, "", ""), kinds.Estimate("Often", 3, 2, 5, "", "")]
    chart = kinds.Intervals("ratios", "", estimates, "", (1, ""), ratios=True)
    axis = figures.ranked(chart)["layout"]["xaxis"]
    assert (axis["type"], axis["tickvals"]) == ("log", [0.125, 0.25, 0.5, 1, 2, 4, 8])
    assert ">0.125<" in as_svg(chart)


def test_compare_says_when_it_shows_another_subject(two_ships, manager, client_of):
    def text(search):
        return dashboard_text(client_of(manager), "/dashboards/compare", search)

    assert "“Nobody” cannot be compared" in text("?by=ship&first=Nobody")
    assert "cannot be compared in this" not in text("?by=ship&first=Aurora")
