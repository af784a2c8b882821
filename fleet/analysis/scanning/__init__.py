"""The scan of the whole fleet for findings."""

from django.db import transaction
from django.utils import timezone

from fleet.analysis.extract import PANEL
from fleet.analysis.findings import records_version
from fleet.analysis.models import Finding, Scan, Watch
from fleet.analysis.scanning.candidates import findings_of
from fleet.analysis.scanning.survey import Survey
from fleet.analysis.scanning.watching import watches
from fleet.indicators.extracts.storing import Extracts
from fleet.register.models import Ship
from fleet.rollups.scope import fleet_of

FIGURES = [
    "current", "dataset", "ship",
    "failures", "estimate", "lower", "upper", "reference", "p_value", "excess_failures", "hours_lost",
    "restorations_known", "excess_cost", "costs_known", "yearly_cost", "yearly_cost_lower", "yearly_cost_upper",
    "yearly_hours", "yearly_failures", "critical", "since", "details",
]  # fmt: skip


def dataset_ids() -> list[int | None]:
    return list(Ship.objects.order_by().values_list("dataset", flat=True).distinct())


def scan() -> None:
    """Each data set on its own. A finding that is found again keeps its row, and so its acknowledgement."""
    started_at, version = timezone.now(), records_version()
    found, watched = [], list[Watch]()
    for dataset_id in dataset_ids():
        survey = Survey(fleet_of(dataset_id))
        Extracts(PANEL, survey.scope.ship_ids, keep=True)
        for finding in findings_of(survey):
            finding.dataset_id = dataset_id
            finding.key = finding.identity()
            found.append(finding)
        watched += watches(survey, dataset_id)
    with transaction.atomic():
        last, _new = Scan.objects.select_for_update().get_or_create(
            pk=1, defaults={"started_at": started_at, "version": version}
        )
        if last.started_at > started_at:  # Another worker has overtaken this one with newer records.
            return
        Finding.objects.filter(current=True).update(current=False)
        Finding.objects.bulk_create(found, 500, update_conflicts=True, unique_fields=["key"], update_fields=FIGURES)
        Watch.objects.all().delete()
        Watch.objects.bulk_create(watched)
        last.started_at, last.version = started_at, version
        last.save()
