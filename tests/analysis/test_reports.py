import pytest
from django.http import QueryDict
from django.utils import translation

from fleet.analysis import curves
from fleet.analysis.catalogue import ANALYSES
from fleet.analysis.pages.completeness import completeness
from fleet.analysis.printing import as_workbook
from fleet.blocks.kinds import Bars, Beside, Verdict, unfolded
from fleet.blocks.svg import as_svg
from fleet.indicators.life_wording import amount
from fleet.methods.life import Lives, analyse_lives
from fleet.register.models import Manufacturer, Ship
from fleet.web.tables import Table
from tests.support import dashboard_text, load


@pytest.fixture
def report(scope_of):
    def blocks_of(slug, query="", **filters):
        blocks = list(unfolded(ANALYSES[slug].blocks(scope_of(**filters), QueryDict(query))))
        charts = [chart for block in blocks if isinstance(block, Beside) for chart in block.charts]
        return {
            "verdict": next((block for block in blocks if isinstance(block, Verdict)), None),
            **{block.name: block.rows for block in blocks if isinstance(block, Table)},
            **{chart.name: chart.bars for chart in charts if isinstance(chart, Bars)},
        }

    return blocks_of


def test_the_manufacturer_to_stop_buying_is_named_with_its_evidence(pumps, report):
    verdict = report("manufacturers")["verdict"]
    assert verdict.headline == "Stop buying Leaky’s pumps (power plant)"
    assert [tile.value for tile in verdict.tiles] == ["× 4.00", "Very sure", "64", "96.0"]


def test_a_manufacturer_chosen_alone_is_still_compared_with_its_rivals(pumps, manager, client_of):
    (row,) = client_of(manager).get("/api/v1/ranking/?manufacturer=Sound").json()
    assert (row["group"], row["failures"], row["expected"], row["ratio"], row["verdict"]) == (
        "Sound",
        16,
        40,
        0.25,
        "better",
    )


def test_one_ship_is_compared_with_the_fleet_and_gives_no_buying_advice(pumps, report):
    blocks = report("manufacturers", ship="S1")
    assert "Stop buying" not in blocks["verdict"].headline
    assert {row.group.name: row.standing.expected for row in blocks["comparison"]} == {"Leaky": 5, "Sound": 5}


def test_two_ships_do_not_condemn_a_make(two_ships, report):
    assert "None is shown to be worse" in report("manufacturers")["verdict"].headline


def test_the_opinion(pumps, report):
    blocks = report("opinion")
    assert blocks["verdict"].headline == "Do not buy Leaky’s pumps (power plant)"
    assert [(bar.label, bar.value) for bar in blocks["pareto-part"]] == [("Seal", 48), ("Bearing", 16)]
    assert [(row.own.mtbf.estimate, row.others.estimate) for row in blocks["classes"]] == [(250, 1000)]
    assert report("opinion", "by=model&subject=S1")["verdict"].headline == "The records favour Sound S1"


def test_two_makes_are_compared_only_on_the_classes_that_both_have(pumps, report):
    load(
        e="ship,tag,class_code,manufacturer,model\nS1,ME,211,Sound,Engine",
        h="ship,tag,quarter,hours\nS1,ME,2025Q1,100",
        f="ship,tag,date,count\nS1,ME,2025-01-05,90",
    )
    blocks = report("compare", "by=manufacturer&first=Leaky&second=Sound")
    assert blocks["verdict"].headline == "Leaky fails more often than Sound"
    assert [row.tally.failures for row in blocks["indicators"]] == [64, 16]
    assert "class=242" in blocks["indicators"][1].records_url
    assert [ratio for _name, ratio, _change in blocks["allowances"]] == pytest.approx([4] * 8)


def test_the_lead_ships_are_the_first_three_by_their_numbers(pumps, report):
    for number, name in enumerate(["S7", "S2", "S5", "S1"], 1):
        Ship.objects.filter(name=name).update(number_in_series=number)
    blocks = report("series")
    assert [row.group.name for row in blocks["comparison"]] == ["S7", "S2", "S5"]
    assert [(row.part, row.total.failures) for row in blocks["recurring"]] == [("Seal", 24), ("Bearing", 6)]


def test_conditions_are_compared_as_shares(pumps, report):
    rows = report("conditions", "factor=latitude")["conditions"]
    assert [(row.failures.code, row.failures.share.estimate) for row in rows] == [("1", 0.8), ("2", 0.2)]


def test_in_depth_finds_the_pistons_wear_in_the_imported_records(black_sea, report):
    blocks = report("depth", part="Поршень")
    assert "“Поршень” wears out" in blocks["verdict"].headline
    assert blocks["fits"][0].failures == 33
    first = blocks["verdict"].tiles[0]
    assert (first.label, first.value) == ("Mean life", amount(blocks["fits"][0].mean.estimate, "h"))
    assert "The MTBF is not a life" in blocks["verdict"].text


def test_completeness_names_the_missing_quarter_and_the_failures_left_out(two_ships, scope_of):
    load(h="ship,tag,quarter,hours\nAurora,DG1,2025Q2,10", f="ship,tag,date\nBoreas,P1,2025-05-05")
    boreas, aurora = completeness(scope_of(to="2025-06-30"))
    assert ([str(quarter) for quarter in boreas.missing], boreas.failures, boreas.left_out) == (["2025Q2"], 9, 1)
    assert (aurora.missing, aurora.share_stated("part"), boreas.share_stated("restoration")) == ([], 0.5, 8 / 9)


def test_every_analysis_stands_odd_selections_and_downloads(pumps, scope_of):
    load(
        e="ship,tag,class_code\nIdle,P,242\nSound,P,242", h="ship,tag,quarter,hours\nIdle,P,2025Q1,0\nSound,P,2025Q1,9"
    )
    for filters in ({"ship": "Idle"}, {"ship": "Sound"}, {"to": "2020-01-01"}, {"cause": "305", "from": "2025-02-15"}):
        for analysis in ANALYSES.values():
            scope = scope_of(**filters)
            assert as_workbook("", scope, analysis.blocks(scope, QueryDict())).startswith(b"PK")


def test_a_pdf_has_its_charts_and_markup_in_a_name_stays_text(pumps, black_sea, manager, client_of):
    Manufacturer.objects.filter(name="Leaky").update(name="<b>$x^$</b>")
    client = client_of(manager)
    assert "&lt;b&gt;$x^$&lt;/b&gt;" in dashboard_text(client, "/dashboards/manufacturers")
    for address in ("opinion.pdf", "depth.pdf?part=Поршень"):
        assert client.get(f"/analysis/{address}").content.startswith(b"%PDF")


def test_printed_charts_have_plain_local_numbers_on_their_axes():
    life = analyse_lives(Lives.of([2700, 6800, 9400, 15000, 22000], [1, 1, 1, 1, 0]))
    with translation.override("ru"):
        for chart in (curves.survival(life, "", "h"), *curves.probability_plot(life, "h")):
            assert ">10\xa0000<" in as_svg(chart) and "mathdefault" not in as_svg(chart)


def test_a_renewed_part_gets_no_power_law_forecast(black_sea, report):
    assert "Failures expected next year" not in [
        tile.label for tile in report("depth", part="Поршень")["verdict"].tiles
    ]


def test_one_ship_of_a_series_is_not_said_to_be_free_of_recurring_failures(pumps, scope_of):
    _options, text = ANALYSES["series"].blocks(scope_of(ship="S1"), QueryDict())
    assert text.text.startswith("Only S1 of this series")
