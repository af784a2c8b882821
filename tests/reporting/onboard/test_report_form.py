from datetime import date

import pytest
from django.urls import reverse

from fleet.register.models import Position
from fleet.reports import review
from fleet.reports.models import FailureAct, HoursRecord, Status, TechnicalReport
from tests.reporting.onboard.filling import ACT, Form, hours, line, new_act, report_url
from tests.support import load, run_json

SIGNED = {"chief_engineer": "Chief", "anyway": "yes"}


@pytest.fixture
def form(aboard, two_ships):
    return Form(aboard, report_url(two_ships[0]))


def figures(*more):
    (row,) = run_json("indicators", "--ship", "Aurora", "--class", "231", *more)
    return row["failures"], row["hours"]


def accept(technical):
    return review.accept(TechnicalReport.objects.get(status=Status.SUBMITTED), user=technical)


def test_opening_the_form_stores_nothing(form):
    assert "2,000 h the quarter before" in form.text
    assert not TechnicalReport.objects.exists()


def test_hours_count_only_once_accepted_and_a_correction_takes_over(form, genset, aboard, technical):
    form.press("send", hours(genset, hours="412,5") | SIGNED)
    assert figures() == (1, 2000)
    first = accept(technical)
    assert figures() == (1, 2412.5)
    assert form.press("save", hours(genset, hours="1"), editor="another").status_code == 409

    aboard.post(
        reverse("reporting:report-correct", args=[first.pk]), {"version": first.version, "reason": "Log misread"}
    )
    correction = Form(aboard, form.url)
    assert correction.values[f"hours-{genset.pk}-hours"] == "412.5"
    correction.press("send", hours(genset, hours="500") | SIGNED)
    assert figures() == (1, 2412.5)
    second = accept(technical)
    assert figures() == (1, 2500)
    assert "Log misread" in aboard.get(second.get_absolute_url()).text
    assert "There is a later revision: 2" in aboard.get(first.get_absolute_url()).text


def test_an_empty_line_is_unknown_and_zero_is_zero(form, genset, pump):
    form.press("send", hours(genset, hours="0") | SIGNED)
    assert list(HoursRecord.objects.exclude(report=None).values_list("position", "hours")) == [(genset.pk, 0)]


def test_a_replaced_meter_gives_the_hours_of_both_meters(form, genset, technical, aboard, two_ships):
    fallen = form.press("send", hours(genset, opening="9000", meter="700") | SIGNED)
    assert "The meter falls from 9000" in fallen.text
    form.press("send", line("readings-0", position="dg1", date="2025-05-20", meter="10000", new_meter="0") | SIGNED)
    accept(technical)
    assert figures("--from", "2025-04-01") == (0, 1700)

    following = Form(aboard, report_url(two_ships[0], number=3))
    assert '<span class="known">700</span>' in following.text
    following.press("send", hours(genset, meter="1000") | SIGNED)
    accept(technical)
    assert figures("--from", "2025-07-01") == (0, 300)


def test_a_calendar_item_is_offered_the_hours_it_was_in_place(aboard, two_ships):
    load(equipment="ship,tag,class_code,time_basis,installed\nAurora,MW,262,calendar,2025-06-01")
    winch = Position.objects.get(tag="MW")
    assert Form(aboard, report_url(two_ships[0])).values[f"hours-{winch.pk}-hours"] == "720"


def test_impossible_hours_are_not_sent_and_not_lost(form, genset):
    for given, message in [
        ({"hours": "2185"}, "2185 h is more than the 2184 h"),
        ({"hours": "-5"}, "is not a number of zero or more"),
        ({"hours": "1.234"}, "may stand for decimals or for thousands"),
        ({"hours": "5", "opening": "1", "meter": "6"}, "not both"),
        ({}, "No hours are given"),
    ]:
        typed = hours(genset, **{"hours": "", "opening": "", "meter": ""} | given)
        assert message in form.press("send", typed | SIGNED).text
        assert TechnicalReport.objects.get().status == Status.DRAFT
        assert typed.items() <= form.values.items()


def test_a_half_typed_form_saves_itself(form, genset, aboard):
    typed = hours(genset, hours="100") | line("maintenance-3", position="DG", work="Valves <b>ground</b>")
    assert form.press("autosave", typed).status_code == 200
    assert typed.items() <= Form(aboard, form.url).values.items()
    assert HoursRecord.objects.get(status=Status.DRAFT).hours == 100


def test_a_save_whose_answer_was_lost_is_no_conflict(form, genset):
    form.press("autosave", hours(genset, hours="1"))
    assert form.press("autosave", hours(genset, hours="12"), version="0").status_code == 200


def test_two_people_never_overwrite_each_other_silently(form, genset, aboard):
    other = Form(aboard, form.url)
    form.press("autosave", hours(genset, hours="100"))
    assert other.press("autosave", hours(genset, hours="200")).status_code == 409
    assert "<td>DG1 · Hours in the quarter</td><td>100</td><td>200</td>" in other.press("save").text
    assert HoursRecord.objects.get(status=Status.DRAFT).hours == 100
    other.press("save")
    assert HoursRecord.objects.get(status=Status.DRAFT).hours == 200


def test_a_forced_stop_needs_its_act(form, genset, aboard):
    stop = line("stops-0", position="DG1", date="2025-05-10", duration_hours="1:30")
    assert "needs its own failure act" in form.press("send", hours(genset, hours="9") | stop | SIGNED).text
    act = Form(aboard, Form(aboard, form.url).press("stops-0").redirect_chain[-1][0])
    assert (act.values["date"], act.values["consequence"]) == ("2025-05-10", "4")
    act.press("save", ACT)
    Form(aboard, form.url).press("send", SIGNED)
    assert TechnicalReport.objects.get().stops.get(status=Status.SUBMITTED).duration_hours == 1.5
    assert FailureAct.objects.get(date=date(2025, 5, 10)).number == "2.001.25"


def test_an_unfinished_act_holds_the_report_back(form, genset, aboard):
    new_act(aboard, genset).press("autosave", date="2025-05-10")
    assert "Give the symptom." in form.press("send", hours(genset, hours="9") | SIGNED).text


def test_maintenance_is_named_and_adds_up(form, genset):
    for work, total, message in [
        ("Seals renewed", "59", "add up to 60"),
        ("As per schedule", "", "does not say what was done"),
        ("Согласно плану-графику", "", "does not say what was done"),
        ("Repair after the failure", "", "Repairing a failure is not maintenance"),
        ("Seals renewed", "60", "Technical report 2.25 is sent"),
    ]:
        done = line("maintenance-0", position="P1", date="2025-04-02", work=work, labour_terms="25+15+8")
        sums = {"labour_iv2_hours": "10", "labour_iv3_hours": "2", "labour_total_hours": total}
        assert message in form.press("send", hours(genset, hours="9") | done | sums | SIGNED).text


def test_saving_an_untouched_form_changes_no_line(form, genset):
    form.press(
        "save",
        hours(genset, hours="1:07:30")
        | line("degradations-0", position="P1", date="2025-04-02", kind="dependent", description="Flooded")
        | line("spares-0", part_name="Seal", quantity="2", purpose="reserve"),
    )
    report = TechnicalReport.objects.get()
    before = [list(lines.values()) for lines in (report.hours, report.degradations, report.spares)]
    form.press("save")
    assert [list(lines.values()) for lines in (report.hours, report.degradations, report.spares)] == before
    assert (before[0][0]["hours"], before[1][0]["kind"], before[2][0]["purpose"]) == (1.125, "dependent", "reserve")


def test_a_report_that_lacks_an_items_hours_is_sent_only_on_purpose(form, genset, pump):
    asked = form.press("send", hours(genset, hours="9"), chief_engineer="Chief").text
    assert "Send it as it is" in asked and "stay out of the rates: P1" in asked
    assert "is sent" in form.press("send", hours(pump, hours="0")).text


def test_sending_twice_sends_once(form, genset):
    form.press("send", hours(genset, hours="9") | SIGNED)
    assert "already has this report" in form.press("send").text


def test_a_draft_can_be_discarded_but_a_sent_report_cannot(form, genset, aboard):
    def discard():
        report = TechnicalReport.objects.get()
        aboard.post(reverse("reporting:report-discard", args=[report.pk]), {"version": report.version})
        return not TechnicalReport.objects.exists()

    form.press("save", hours(genset, hours="9"))
    assert discard()
    Form(aboard, form.url).press("send", hours(genset, hours="9") | SIGNED)
    assert not discard()


def test_a_quarter_that_cannot_be_reported_is_not_found(aboard, two_ships):
    for quarter in [(2025, 5), (2025, 0), (1900, 1), (10**30, 1)]:
        assert aboard.get(report_url(two_ships[0], *quarter)).status_code == 404


def test_only_the_ships_crew_and_the_department_write(aboard, two_ships, manager, technical, client_of):
    assert aboard.post(report_url(two_ships[1])).status_code == 404
    assert client_of(manager).post(report_url(two_ships[1])).status_code == 403
    assert client_of(technical).get(report_url(two_ships[1])).status_code == 200
