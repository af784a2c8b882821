"""The product from end to end: a simulated fleet is imported into a scratch database, rolled up and scanned."""

import os
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from unittest import mock

import django
import numpy as np
from django.core.management import call_command
from django.db import transaction

from benchmarks.calibration.results import MOST_FLEETS_WITH_FALSE_FINDINGS, Result
from fleet.demo import catalogue, simulation
from fleet.methods.quarters import Quarter

DEMO_SEED = 1
Found = set[tuple[str, str, str]]  # kind, subject, part
PLANTED: dict[str, Found] = {
    "manufacturer": {("manufacturer", catalogue.BAD_MANUFACTURER, "")},
    "trend": {("trend", f"{catalogue.WORSENING_SHIP} / {catalogue.WORSENING_TAG}", "")},
    "genset": {("under_norm", f"{catalogue.WEAK_GENSET_SHIP} / {catalogue.WEAK_GENSET_TAG}", "")},
    "wear-out": {("wear_out", " ".join(model), catalogue.WEARING_PART) for model in catalogue.MAIN_ENGINE.models},
}


def planted_truths(random: np.random.Generator, effort: float) -> Iterator[Result]:
    demo = _findings(DEMO_SEED)
    yield Result("the demo itself", 1, {name: float(truth <= demo) for name, truth in PLANTED.items()}, least=1)
    scans = [_findings(seed) for seed in _seeds(random, 20 * effort)]
    shares = {name: float(np.mean([truth <= found for found in scans])) for name, truth in PLANTED.items()}
    yield Result("the demo with other seeds", len(scans), shares)
    unplanted = [found.difference(*PLANTED.values()) for found in scans]
    kinds = sorted({kind for found in unplanted for kind, _subject, _part in found})
    yield Result("  fleets with another finding", len(scans), {kind: _with_any(unplanted, kind) for kind in kinds})


def alike_manufacturers(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """The demo without its bad manufacturer, and with ships that differ three times as much."""
    with (
        mock.patch.object(catalogue, "BAD_MANUFACTURER_FACTOR", 1.0),
        mock.patch.object(simulation, "SHIP_SPREAD", 0.36),
    ):
        scans = [_findings(seed) for seed in _seeds(random, 40 * effort)]
    shares = {"fleets with a finding": _with_any(scans, "manufacturer")}
    yield Result("manufacturers alike, ships spread 0.36", len(scans), shares, most=MOST_FLEETS_WITH_FALSE_FINDINGS)


def _seeds(random: np.random.Generator, runs: float) -> list[int]:
    return [int(seed) for seed in random.integers(DEMO_SEED + 1, 2**31, max(round(runs), 1))]


def _with_any(scans: list[Found], kind: str) -> float:
    return float(np.mean([any(finding[0] == kind for finding in found) for found in scans]))


@cache
def scratch_installation() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="fleet-calibration-")
    os.environ.update(DJANGO_SETTINGS_MODULE="fleet.project.settings", FLEET_DATA_DIR=folder.name)
    os.environ.update(DATABASE_URL="", REDIS_URL="")
    django.setup()
    call_command("migrate", verbosity=0)
    return folder


def _findings(seed: int) -> Found:
    folder = Path(scratch_installation().name)
    # Models cannot be imported before Django is set up.
    from fleet.analysis.models import Finding
    from fleet.analysis.scanning import scan
    from fleet.exchange.importing import import_records
    from fleet.rollups.refresh import refresh_stale

    paths = simulation.write_fleet(folder / "fleet", simulation.Size(), Quarter.of(2025, 4), seed)
    with transaction.atomic():
        import_records([(path.name, path.read_bytes()) for path in paths])
        refresh_stale()
        scan()
        found = {(finding.kind, finding.subject, finding.part) for finding in Finding.objects.all()}
        transaction.set_rollback(True)
    return found
