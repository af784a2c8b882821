"""Savings, corrective actions and mail, from the records to the page."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from fleet.accounts.models import User
from fleet.analysis.adjusting import fitted
from fleet.analysis.mail import mail_new_findings
from fleet.analysis.models import Finding, Subscription, Watch
from fleet.analysis.ranking import league
from fleet.analysis.scanning import scan
from fleet.exchange.models import Import
from fleet.exchange.undoing import undo
from fleet.register.models import Ship
from fleet.reports.models import CorrectiveAction
from tests.support import dashboard_text, load, run, run_json

pytestmark = pytest.mark.django_db


def load_pumps(leaky, sound=None, names=("", ""), installed=("", "")):
    """Eight ships, each with a critical pump by Leaky and one by Sound. A list holds each quarter's failures."""

    def table(headings, rows):
        return "\n".join([headings, *(f"S{ship},{row}" for ship in range(8) for row in rows)])

    quarters = [(2023 + at // 4, at % 4) for at in range(len(leaky))]
    counts = {"P1": leaky, "P2": sound or [2] * len(leaky)}
    load(
        equipment=table(
            "ship,tag,class_code,manufacturer,model,critical,name,installed",
            [f"P1,242,Leaky,L1,yes,{names[0]},{installed[0]}", f"P2,242,Sound,S1,no,{names[1]},{installed[1]}"],
        ),
        hours=table("ship,tag,quarter,hours", [f"{tag},{y}Q{q + 1},1000" for tag in counts for y, q in quarters]),
        failures=table(
            "ship,tag,date,count,cost,off_hire_hours",
            [
                f"{tag},{date(y, 3 * q + 2, 1)},{count},{100 * count},{6 * count}"
                for tag, own in counts.items()
                for (y, q), count in zip(quarters, own, strict=True)
            ],
        ),
    )


def test_a_years_saving_values_off_hire_at_the_day_rate(manager, client_of):
    load_pumps([6] * 4)
    Ship.objects.update(day_rate=800)
    (row,) = run_json("findings")
    # 8 ships × 4 quarters × 4 extra failures, each costing 100 and a quarter of a day at 800.
    assert row["yearly_cost"] == pytest.approx(128 * 300, rel=0.002)
    assert row["yearly_cost_lower"] < row["yearly_cost"] < row["yearly_cost_upper"]
    assert (row["kind"], row["subject"], row["critical"], row["ranked_by"]) == ("manufacturer", "Leaky", True, "cost")
    assert [row] == client_of(manager).get("/api/v1/findings/?current=true").json()["results"]
    assert "38,400 a year" in run("findings")
    ranked = client_of(manager).get("/api/v1/ranking/").json()[0]
    plain = run_json("indicators", "--by", "manufacturer")[0]
    assert ranked["typical_rate_lower"] == plain["typical_rate_lower"] < plain["rate_lower"]


@pytest.mark.parametrize(
    ("difference", "reason"),
    [({"installed": ("2000-01-01", "2022-01-01")}, "age"), ({"names": ("Sludge pump 1", "Water pump 2")}, "duty")],
)
def test_a_make_that_cannot_be_told_apart_gets_no_buying_advice(difference, reason, manager, client_of):
    load_pumps([6] * 4, **difference)
    assert run_json("findings") == []
    page = dashboard_text(client_of(manager), "/dashboards/opinion", "subject=Leaky")
    assert "allow no advice on Leaky" in page and f"cannot be told apart from its {reason}" in page


def test_a_number_or_the_makes_name_is_no_duty():
    load_pumps([6] * 4, names=("Leaky pump No. 1", "Leaky pump 2 (port)"))
    assert [row["subject"] for row in run_json("findings")] == ["Leaky"]


def test_a_recovered_make_and_a_recent_change_say_since_when():
    load_pumps([8] * 4 + [2] * 8)
    ((kind, sentence),) = [(row["kind"], row["sentence"]) for row in run_json("findings")]
    assert kind == "recovered" and "Leaky has recovered" in sentence and "against 4.00 before" in sentence
    load(failures="ship,tag,date,count\nS3,P1,2025-12-01,12\nS3,P2,2025-12-01,12")
    (change,) = [row for row in run_json("findings") if row["kind"] == "recent_change"]
    assert (change["subject"], change["since"], change["failures"]) == ("S3", "2025-10-01", 28)


def test_repairs_that_do_not_hold_are_no_bad_item():
    load_pumps([1] * 8, [1] * 8)
    days = [date(2023 + at // 4, 3 * (at % 4) + 2, day) for at in range(8) for day in (3, 6, 10)]
    load(failures="\n".join(["ship,tag,date", *(f"S3,P2,{day}" for day in days)]))
    assert [(row["kind"], row["subject"], row["estimate"]) for row in run_json("findings")] == [
        ("repeat_repair", "S3 / P2", 24 / 32)
    ]


def test_nothing_is_saved_on_a_ship_that_has_left():
    load_pumps([6] * 4)
    Ship.objects.filter(name__in=["S0", "S1"]).update(withdrawn=date(2023, 12, 30))
    assert run_json("findings")[0]["yearly_failures"] == pytest.approx(6 * 16, rel=0.002)


def test_the_models_hours_within_dates_are_the_reported_ones(scope_of):
    load_pumps([6] * 4)
    panel = fitted(scope_of(**{"from": "2023-04-01", "to": "2023-08-15"})).model.panel
    assert panel.hours.sum(axis=0) == pytest.approx([16_000, 16_000 * 46 / 92])
    assert panel.failures.count.sum() == 2 * 8 * 8


def test_a_large_fleets_ranking_is_kept_until_its_records_change(scope_of, monkeypatch, settings):
    settings.CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "LOCATION": "advice"}}
    monkeypatch.setattr("fleet.analysis.adjusting.REMEMBERED_FROM_SHIPS", 2)
    load_pumps([6] * 4)
    league(scope_of(), "manufacturer")
    with monkeypatch.context() as patch:
        patch.delattr("fleet.analysis.adjusting.fitted")
        assert league(scope_of(), "manufacturer").rows[0].ratio.estimate == pytest.approx(3)
    load(failures="\n".join(["ship,tag,date,count", *(f"S{ship},P1,2023-06-01,8" for ship in range(8))]))
    assert league(scope_of(), "manufacturer").rows[0].ratio.estimate == pytest.approx(4)


@pytest.mark.parametrize(("later", "verdict"), [([3] * 3, "worked"), ([8] * 3, "did_not_work"), ([], "too_early")])
def test_an_action_is_judged_on_the_later_records(later, verdict, technical, client_of):
    load_pumps([8] * 4 + later)
    scan()
    finding, office = Finding.objects.get(), client_of(technical)
    crew = User.objects.create_user("crew")
    asked = {"description": "Change the <b>seals</b>", "owner": technical.pk, "due": "2024-01-01"}
    assert office.post(f"/findings/{finding.pk}/corrective-action/", asked).status_code == 302
    action = CorrectiveAction.objects.get()
    closing = reverse("reporting:action-close", args=[action.pk])
    assert closing in office.get(finding.get_absolute_url()).text
    tomorrow = timezone.localdate() + timedelta(days=1)
    assert "has not come yet" in office.post(closing, {"outcome": "Done", "done_on": tomorrow}).text
    assert office.post(closing, {"outcome": "Done", "done_on": "2023-12-31"}).url == finding.get_absolute_url()
    scan()
    watch = Watch.objects.get(action=action)
    assert (watch.verdict, watch.failures) == (verdict, 8 * sum(later))
    # At most the 8 ships' 3 quarters of 5 fewer failures, at 100 each.
    assert 9000 < watch.cost_saved < 12_000 if verdict == "worked" else watch.cost_saved is None
    assert (watch.hours_needed is not None) == (verdict == "too_early")
    for address in (finding.get_absolute_url(), "/findings/"):
        page = office.get(address).text
        assert watch.get_verdict_display().capitalize() in page and "<b>seals" not in page
    assert office.get("/api/v1/findings/").json()["results"][0]["watches"][0]["result"] == verdict
    assert "Leaky" in office.get(reverse("reporting:actions")).text
    assert client_of(crew).get(closing).status_code == 404


def test_an_import_is_not_undone_from_under_an_action(pumps, technical):
    load(failures="ship,tag,date,count\nS3,P2,2025-03-01,18")
    scan()
    CorrectiveAction.objects.create(finding=Finding.objects.get(kind="item"), owner=technical, due=date(2026, 1, 1))
    last, first = Import.objects.order_by("-pk").values_list("pk", flat=True)
    undo(last, user=None)
    with pytest.raises(ValidationError, match="corrective actions"):
        undo(first, user=None)


def test_new_findings_are_mailed_once_a_week_to_those_who_ask(pumps, manager, client_of, settings, mailoutbox):
    def a_week_passes():
        Subscription.objects.update(told_until=F("told_until") - timedelta(days=7))
        Finding.objects.update(first_found_at=F("first_found_at") - timedelta(days=7))

    settings.EMAIL_HOST, manager.email = "localhost", "manager@example.org"
    manager.save()
    assert client_of(User.objects.create_user("crew")).post("/findings/mail/").status_code == 403
    client_of(manager).post("/findings/mail/")
    scan()
    mail_new_findings()
    assert not mailoutbox
    for _week in range(2):
        a_week_passes()
        mail_new_findings()
    (letter,) = mailoutbox
    assert letter.to == [manager.email] and "Equipment by Leaky fails 4.00 times" in letter.body
    client_of(manager).post("/findings/mail/", {"stop": ""})
    assert not Subscription.objects.exists()


def test_a_large_fleets_fit_serves_every_ship_until_its_records_change(scope_of, monkeypatch):
    monkeypatch.setattr("fleet.rollups.remembering.LARGE_FROM_SHIPS", 2)
    load_pumps([6] * 4)
    first = fitted(scope_of(ship="S0"))
    assert fitted(scope_of(ship="S1")) is first
    load(failures="ship,tag,date,count\nS0,P1,2023-06-01,8")
    assert fitted(scope_of(ship="S1")).model.panel.failures.count.sum() == first.model.panel.failures.count.sum() + 8
