from collections import Counter
from datetime import timedelta
from math import gamma

import numpy as np
import pytest
from django.utils import timezone
from fleet.analysis.scanning.columns import Acts, Units

from fleet.analysis.findings import acknowledge, evidence_url, findings_for, scan_pending
from fleet.analysis.models import Finding
from fleet.analysis.scanning import ages, scan
from fleet.analysis.scanning.wear import ClassFits
from fleet.demo import catalogue
from fleet.demo.simulation import Size, write_fleet
from fleet.gensets.models import GensetNorm
from fleet.indicators.lives import machine_histories, part_lives
from fleet.methods.quarters import Quarter
from fleet.methods.recurrence import History
from fleet.register.changes import mark_changed
from fleet.register.models import EquipmentClass, Ship
from fleet.reports.models import FailureAct
from fleet.rollups.refresh import refresh_stale
from fleet.rollups.scope import fleet_of
from tasks.embedded import run_due_jobs
from tasks.jobs import enqueue
from tasks.models import Job
from tests.support import dashboard_text, load, run


def test_every_planted_truth_of_the_simulated_fleet_is_found_and_nothing_else(manager, client_of, tmp_path):
    run("import_records", *write_fleet(tmp_path, Size(), Quarter.of(2025, 4)))
    refresh_stale()
    scan()
    assert {(finding.kind, finding.subject, finding.part) for finding in Finding.objects.all()} == {
        ("manufacturer", catalogue.BAD_MANUFACTURER, ""),
        ("trend", f"{catalogue.WORSENING_SHIP} / {catalogue.WORSENING_TAG}", ""),
        ("under_norm", f"{catalogue.WEAK_GENSET_SHIP} / {catalogue.WEAK_GENSET_TAG}", ""),
        *(("wear_out", " ".join(model), catalogue.WEARING_PART) for model in catalogue.MAIN_ENGINE.models),
    }
    truths = {
        "manufacturer": catalogue.BAD_MANUFACTURER_FACTOR,
        "wear_out": catalogue.WEARING_SCALE_HOURS * gamma(1 + 1 / catalogue.WEARING_SHAPE),
        "under_norm": catalogue.WEAK_GENSET_MTBF_HOURS,
    }
    for finding in Finding.objects.filter(kind__in=truths):
        assert finding.estimate == pytest.approx(truths[finding.kind], rel=0.25)
    evidence = {
        "manufacturer": "Do not buy",
        "wear_out": "“Exhaust valve” wears out",
        "trend": "ME: failures come faster with age",
        "under_norm": f"{catalogue.WEAK_GENSET_SHIP} / {catalogue.WEAK_GENSET_TAG}",
    }
    for finding in Finding.objects.all():
        assert evidence[finding.kind] in dashboard_text(client_of(manager), *evidence_url(finding).split("?"))


def test_hours_lost_are_the_excess_failures_times_their_restoration_time(pumps):
    scan()
    finding = Finding.objects.get()
    assert (finding.subject, finding.failures) == ("Leaky", 64)
    assert (finding.estimate, finding.excess_failures, finding.hours_lost) == pytest.approx((4, 48, 96))


def test_an_item_that_fails_far_more_than_its_model_is_found(pumps):
    load(failures="ship,tag,date,count,restoration_hours\nS3,P2,2025-03-01,18,1")
    scan()
    finding = Finding.objects.get(kind="item")
    assert (finding.subject, finding.estimate, finding.hours_lost) == ("S3 / P2", pytest.approx(10), pytest.approx(18))


def test_a_finding_keeps_its_acknowledgement_and_lapses_when_no_longer_found(pumps, technical):
    scan()
    acknowledge(Finding.objects.get(), user=technical, note="Asked the maker")
    scan()
    assert (Finding.objects.get().note, Finding.objects.get().current) == ("Asked the maker", True)
    FailureAct.objects.filter(count=6).update(ruled_out_reason="Dry running")
    mark_changed(Ship.objects.values_list("pk", flat=True))
    refresh_stale()
    assert scan_pending()
    scan()
    assert not Finding.objects.get().current and not scan_pending()


def test_crew_see_only_what_rests_on_their_own_ship(two_ships, crew, manager):
    load(failures="ship,tag,date,count\nAurora,DG1,2025-03-01,20")
    scan()
    assert {finding.subject for finding in findings_for(manager)} == {"Aurora / DG1", "Boreas / DG1"}
    assert [(finding.kind, finding.subject) for finding in findings_for(crew)] == [("under_norm", "Aurora / DG1")]


def test_a_burst_of_refreshes_causes_one_scan(pumps, monkeypatch):
    scans = []
    monkeypatch.setattr("tasks.work.findings.scan", lambda: scans.append(1))
    Job.objects.all().delete()
    enqueue("scan_for_findings")
    mark_changed(Ship.objects.values_list("pk", flat=True))
    run_due_jobs()
    Job.objects.filter(state=Job.State.QUEUED).update(due_at=timezone.now())
    run_due_jobs()
    assert scans == [1]


def test_the_scan_waits_for_a_refresh_that_another_worker_runs(two_ships, monkeypatch):
    scans = []
    monkeypatch.setattr("tasks.work.findings.scan", lambda: scans.append(1))
    Job.objects.all().delete()
    mark_changed(Ship.objects.values_list("pk", flat=True))
    Job.objects.update(created_at=timezone.now() - timedelta(minutes=1))
    elsewhere = Job.objects.filter(pk=Job.objects.latest("pk").pk)
    elsewhere.update(state=Job.State.RUNNING, due_at=timezone.now() + timedelta(minutes=1))
    enqueue("scan_for_findings")
    run_due_jobs()
    assert scans == []
    elsewhere.update(due_at=timezone.now())
    run_due_jobs()
    assert scans == [1]  # at once, since the changes are a minute old


def test_the_scan_lets_a_fresh_change_settle(two_ships):
    Job.objects.all().delete()
    before = timezone.now()
    mark_changed(Ship.objects.values_list("pk", flat=True))
    run_due_jobs()
    assert Job.objects.get(name="scan_for_findings").due_at >= before + timedelta(seconds=5)


def test_an_empty_fleet_and_one_without_failures_have_no_findings(db):
    scan()
    load(e="ship,tag,class_code\nA,P,242")
    scan()
    load(h="ship,tag,quarter,hours\nA,P,2025Q1,100")
    scan()
    assert not Finding.objects.exists() and not scan_pending()


def test_the_bulk_lives_and_histories_are_those_of_the_pages(scope_of):
    random = np.random.default_rng(4)
    plain = [
        f"{tag},{hours},1,{part},{random.integers(1, 4)},{replaced}"
        for tag in "ABCDE"
        for hours, part, replaced in zip(
            random.choice(np.arange(501, 2500), 9, replace=False),
            ["Valve", "Valve", "Seal"] * 3,
            ["yes", "", "no", "yes"] * 3,
            strict=False,
        )
    ]
    odd = ["B,900,2,Valve,,yes", 'C,950,1,Valve,"1, 2",yes', "D,970,1,Valve,7,yes", "D,980,1,Valve,8,yes"]
    load(
        e="ship,tag,class_code,model,hours_at_start\n" + "\n".join(f"S,{tag},211,M,500" for tag in "ABCDEF"),
        p="model,part,per_item\nM,Valve,4\nM,Seal,1",
        h="ship,tag,quarter,hours\n" + "\n".join(f"S,{tag},2025Q1,2000" for tag in "ABCDEF"),
        f="ship,tag,hours_at_failure,count,part,position,replaced\n" + "\n".join(f"S,{row}" for row in plain + odd),
    )
    scope = scope_of()
    units = Units.of(scope)
    acts = Acts.of(scope, units)

    def counted(lives):
        rows = zip(lives.time, lives.failed, lives.entry, lives.count, strict=True)
        return Counter(tuple(row) for *row, number in rows for _ in range(int(number)))

    bulk = {part.key: counted(lives) for part, lives in ages.lives_by_model(scope, units, acts).items()}
    assert bulk == {part.key: counted(part.lives) for part in part_lives(scope)} and len(bulk) == 2
    expected = {own.installation_id: own.history for own in machine_histories(scope) if own.history.failures}
    owners, events = ages.histories(scope, units, acts)
    assert expected == {
        units.id[unit]: History.of(events.age[events.machine == at], events.end[at], events.start[at])
        for at, unit in enumerate(owners)
    }


def test_a_large_fleets_scan_follows_a_changed_norm_though_no_ship_has_changed(two_ships, monkeypatch):
    monkeypatch.setattr("fleet.rollups.remembering.LARGE_FROM_SHIPS", 2)
    scan()
    assert Finding.objects.get(current=True).subject == "Boreas / DG1"
    GensetNorm.objects.update(mtbf_hours=100)  # It has 8 failures in 1000 hours.
    scan()
    assert not Finding.objects.filter(current=True, kind="under_norm").exists()


def test_workers_share_the_classes_and_only_a_changed_one_is_fitted_again(db, settings, monkeypatch):
    tags = {"E": 211, "P": 242, "C": 231}
    load(
        e="ship,tag,class_code,model\n" + "\n".join(f"S,{tag},{code},{tag}" for tag, code in tags.items()),
        p="model,part,per_item\n" + "\n".join(f"{tag},Seal,1" for tag in tags),
        h="ship,tag,quarter,hours\n" + "\n".join(f"S,{tag},2025Q1,2000" for tag in tags),
        f="ship,tag,hours_at_failure,part\n" + "\n".join(f"S,P,{150 * n + n % 3},Seal" for n in range(1, 13)),
    )
    settings.REDIS_URL = "redis://127.0.0.1:1/0"
    monkeypatch.setattr("tasks.jobs.announce", lambda jobs: None)
    Job.objects.all().delete()
    enqueue("scan_for_findings")
    run_due_jobs()
    assert list(Job.objects.filter(name="scan_class").values_list("state", flat=True)) == ["done"] * 2
    assert Finding.objects.get(kind="wear_out").estimate == pytest.approx(150, rel=0.02)
    assert ClassFits(fleet_of(None)).out_of_date() == []
    load(f="ship,tag,hours_at_failure,part\nS,C,500,Seal")
    assert ClassFits(fleet_of(None)).out_of_date() == [EquipmentClass.objects.get(code="231").pk]
