from fleet.methods.quarters import Quarter
from fleet.reports.drafting import open_report
from fleet.reports.models import FailureAct


def test_an_act_shows_the_register_and_the_field_numbers(crew, client_of):
    act = FailureAct.objects.get(description="Noisy bearing")
    page = client_of(crew).get(act.get_absolute_url()).text
    assert "<dt>Manufacturer</dt><dd>Aquapump</dd>" in page
    assert "<dt>Restoration, h</dt><dd>3</dd>" in page


def test_a_report_shows_the_quarters_acts_and_hours(two_ships, manager, client_of):
    report = open_report(two_ships[0], Quarter.of(2025, 1), user=None)
    page = client_of(manager).get(report.get_absolute_url()).text
    assert "Technical report 1.25" in page and "Governor hunting" in page and "2,000" in page
    assert "Injectors sticking" not in page
