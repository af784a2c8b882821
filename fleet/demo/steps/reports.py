"""The simulated fleet's last year as the ships' own reports, with a few documents still under review.

The hours and failures stay those of the simulation, so the truths planted in it survive.
"""

from collections import Counter
from datetime import date, timedelta
from random import Random
from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from fleet.accounts.models import Role
from fleet.demo import catalogue
from fleet.demo.installation import CREW_SHIP, Demo
from fleet.methods.quarters import Quarter
from fleet.register.models import Code, CodeList, Installation, Position
from fleet.reports import decisions, drafting, models, review
from fleet.reports.models import ClaimState, FailureAct, HoursRecord, MeterReading, Status, TechnicalReport
from fleet.reports.receipts import due_date
from fleet.reports.report_checks import CONSEQUENCE_OF_STOP

QUARTERS = 4
SILENT_SHIP, RETURNED_SHIP, CLAIMING_SHIP = "Onyx Channel", "Dunlin Reach", "Ember Bank"
UNDER_REVIEW = {
    "Basalt Cape": Status.SUBMITTED,
    "Heron Passage": Status.SUBMITTED,
    SILENT_SHIP: Status.SUBMITTED,
    RETURNED_SHIP: Status.RETURNED,
}
SIGNED = {"chief_engineer": "Chief engineer", "master": "Master"}
RESPONSIBLE = "Second engineer"


def populate(demo: Demo) -> None:
    reports = _reports(demo)
    FailureAct.objects.filter(position__ship__name=SILENT_SHIP, date__gte=demo.last_quarter.start).delete()
    _adopt_records(demo)
    _stops(reports)
    _lines([report for report in reports if report.status != Status.ACCEPTED])
    _claims(demo)
    _urgent_act()
    _actions(demo)


def _ago(days: int) -> date:
    return timezone.localdate() - timedelta(days=days)


def _reports(demo: Demo) -> list[TechnicalReport]:
    random, reports = Random(1), []
    for ship in demo.simulated.ship_set.order_by("pk"):
        late = ship.name == catalogue.LATE_SHIP
        for quarter in (demo.last_quarter - (QUARTERS - 1)).through(demo.last_quarter - 2 * late):
            delay = random.randint(3, 40) if late or random.random() < 0.07 else -random.randint(0, 13)
            received = min(max(due_date(quarter) + timedelta(days=delay), quarter.end), _ago(0))
            report = TechnicalReport(ship=ship, quarter_index=quarter.index, received_on=received, **SIGNED)
            report.status = (quarter == demo.last_quarter and UNDER_REVIEW.get(ship.name)) or Status.ACCEPTED
            if report.status != Status.SUBMITTED:
                report.reviewed_by = demo.users[Role.TECHNICAL]
                report.reviewed_on = min(received + timedelta(days=3), _ago(0))
            if report.status == Status.RETURNED:
                report.remarks = "The purifiers' hours differ from the engine log. Check PU1 and PU2 and send it again."
            reports.append(report)
    return TechnicalReport.objects.bulk_create(reports)


def _adopt_records(demo: Demo) -> None:
    """In bulk: through the services, a year of the fleet's documents would hold up the demo's start."""
    quarters = (demo.last_quarter - (QUARTERS - 1)).through(demo.last_quarter)
    simulated = {"position__ship__dataset": demo.simulated}
    for quarter in quarters:
        report = TechnicalReport.objects.filter(ship__positions=OuterRef("position"), quarter_index=quarter.index)
        status = Subquery(report.values("status"))
        HoursRecord.objects.filter(**simulated, start=quarter.start).update(
            report=Subquery(report.values("pk")), status=status, imported_in=None
        )
        MeterReading.objects.filter(**simulated, date=quarter.end).update(
            report=Subquery(report.values("pk")), status=status, imported_in=None
        )
        FailureAct.objects.filter(**simulated, date__range=(quarter.start, quarter.end)).update(
            **{name: Subquery(report.values(name)) for name in ("status", "received_on", "reviewed_on", "reviewed_by")},
            **SIGNED,
            responsible=RESPONSIBLE,
            import_key="",
            imported_in=None,
        )
    FailureAct.objects.filter(status=Status.RETURNED).update(
        status=Status.SUBMITTED, reviewed_on=None, reviewed_by=None
    )
    serials: Counter[tuple[int, str, int]] = Counter()
    numbered = []
    acts = FailureAct.objects.filter(**simulated, date__gte=quarters[0].start).order_by("date", "pk")
    for pk, ship, code, year in acts.values_list(
        "pk", "position__ship", "position__equipment_class__code", "date__year"
    ):
        serials[ship, code[0], year] += 1
        numbered.append(FailureAct(pk=pk, number=f"{code[0]}.{serials[ship, code[0], year]:03}.{year % 100:02}"))
    FailureAct.objects.bulk_update(numbered, ["number"])


def _stops(reports: list[TechnicalReport]) -> None:
    of_quarter = {(report.ship_id, report.quarter): report for report in reports}
    acts = FailureAct.objects.filter(consequence__code=CONSEQUENCE_OF_STOP[models.ForcedStop.Kind.STOP])
    models.ForcedStop.objects.bulk_create(
        models.ForcedStop(report=report, status=report.status, position_id=item, date=day, duration_hours=hours)
        for ship, item, day, hours in acts.values_list("position__ship", "position", "date", "restoration_hours")
        if day and (report := of_quarter.get((ship, Quarter.containing(day))))
    )


def _lines(reports: list[TechnicalReport]) -> None:
    for report in reports:
        items = {item.tag: item for item in report.ship.positions.all()}
        quarter = report.quarter
        shared = {"report": report, "status": report.status}
        models.Degradation.objects.create(
            position=items["AB"],
            date=quarter.start + timedelta(days=33),
            description="Furnace brickwork is cracking. To be relined at the next repair.",
            **shared,
        )
        models.MaintenanceRecord.objects.create(
            position=items["AC1"],
            date=quarter.start + timedelta(days=47),
            work="Valves cleaned and lapped, oil changed",
            labour_hours=14,
            labour_terms="8+6",
            also_covers="AC2",
            **shared,
        )
        report.operation = "Four laden voyages and three in ballast; 61 days at sea."
        report.labour_total_hours, report.labour_iv2_hours = 654, 640
        report.save()


def _send(ship: str, tag: str, days_ago: int, codes: dict[str, str], **fields: Any) -> FailureAct:
    """Dated within the running quarter, which has no hours yet, so that it moves no figure."""
    day = max(_ago(days_ago), Quarter.containing(_ago(0)).start)
    position = Position.objects.get(ship__name=ship, tag=tag)
    act = FailureAct(position=position, date=day, responsible=RESPONSIBLE, **SIGNED, **fields)
    for name, code in codes.items():
        setattr(act, name, Code.objects.get(code_list=CodeList(name), code=code))
    spares = [models.SpareRequest(part_name=act.part, quantity=1)]
    return review.submit(drafting.save_act(act, spares, user=None), user=None, received_on=day)


def _claims(demo: Demo) -> None:
    Installation.objects.filter(position__ship__name__in=[CLAIMING_SHIP, CREW_SHIP], position__tag="PU1").update(
        warranty_until=_ago(-200)
    )
    claim = _send(
        CLAIMING_SHIP,
        "PU1",
        9,
        {"symptom": "017", "cause": "305", "remedy": "1", "consequence": "2", "performer": "1"},
        warranty_claim=True,
        part="Spindle bearing",
        part_position="upper",
        restoration_hours=5,
        labour_hours=9,
        description="The bearing failed five months after the manufacturer's overhaul. It is kept on board.",
    )
    note = "Sent to the manufacturer with the overhaul record."
    decisions.follow_claim(claim, ClaimState.LODGED, note, user=demo.users[Role.TECHNICAL])


def _urgent_act() -> None:
    _send(
        "Fulmar Ridge",
        "SG",
        1,
        {"symptom": "041", "cause": "610", "remedy": "1", "consequence": "2", "detection": "1"},
        part="Ram seal",
        part_position="port forward ram",
        times_expected=True,
        restoration_hours=6,
        labour_hours=14,
        description="Steering on the starboard pair of rams. No seal kit is on board.",
        further_work="The port pair is isolated and the oil level is checked every watch.",
    )


def _actions(demo: Demo) -> None:
    accepted = FailureAct.objects.filter(status=Status.ACCEPTED).exclude(number="").order_by("-date", "pk")
    weak_genset = accepted.filter(
        position__ship__name=catalogue.WEAK_GENSET_SHIP, position__tag=catalogue.WEAK_GENSET_TAG
    )
    for acts, role, due, description in [
        (weak_genset, Role.TECHNICAL, _ago(6), "Have the manufacturer survey the engine: it fails far too often."),
        (accepted.filter(position__ship__name=CREW_SHIP), Role.CREW, _ago(-21), "Send the failed part ashore."),
    ]:
        if act := acts.first():
            action = models.CorrectiveAction(act=act, owner=demo.users[role], due=due, description=description)
            decisions.open_action(action, user=demo.users[Role.TECHNICAL])
