"""Filling the demo's database. Each module of `fleet.demo.steps` adds its feature's part."""

import json
import pkgutil
import secrets
import tempfile
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from fleet.accounts.models import Role, User
from fleet.demo import catalogue
from fleet.demo.simulation import Size, write_fleet
from fleet.exchange.importing import import_records
from fleet.methods.quarters import Quarter
from fleet.register.models import Dataset, Series, Ship

HERE = Path(__file__).parent
USERNAMES = {Role.MANAGER: "manager", Role.TECHNICAL: "technical", Role.CREW: "crew", Role.ADMINISTRATOR: "admin"}
CREW_SHIP = catalogue.SHIP_NAMES[0]
SIMULATED = gettext_noop("Simulated fleet")
FORCED_STOPS = gettext_noop("Black Sea 1980: forced stops")
PISTONS = gettext_noop("Black Sea 1974–1980: pistons")
NOTES = {
    SIMULATED: gettext_noop("These records are simulated; the ships and manufacturers are invented."),
    FORCED_STOPS: gettext_noop("Real records from RD 31.22.02-83, Appendix 4. Only forced stops at sea were reported."),
    PISTONS: gettext_noop("Real records from RD 31.22.02-83, Appendix 4. Only piston replacements were reported."),
}


@dataclass(frozen=True)
class Demo:
    """What a step's `populate` builds on. The rollups are not computed yet; the jobs do that."""

    users: dict[Role, User]
    simulated: Dataset
    last_quarter: Quarter  # the last one with imported hours


def install_demo(size: Size | None = None) -> dict[str, str]:
    """Fill the database if it is empty. Returns the generated passwords by user name."""
    kept = Path(settings.DATA_DIR) / "demo-passwords.json"
    if not User.objects.exists():
        kept.touch(mode=0o600)
        passwords = {name: secrets.token_hex(6) for name in USERNAMES.values()}
        kept.write_text(json.dumps(passwords))
        _populate(passwords, replace(size or Size(), history=True))
    return json.loads(kept.read_text()) if kept.exists() else {}


@transaction.atomic
def _populate(passwords: dict[str, str], size: Size) -> None:
    datasets = {
        name: Dataset.objects.create(name=name, note=note, simulated=name == SIMULATED) for name, note in NOTES.items()
    }
    last_quarter = Quarter.containing(timezone.now()) - 1
    with tempfile.TemporaryDirectory() as folder:
        _load(write_fleet(Path(folder), size, last_quarter), datasets[SIMULATED])
    _load(sorted((HERE / "black-sea-1980").glob("*.csv")), datasets[PISTONS])
    Ship.objects.filter(name__in=["Ленсовет", "Моссовет"]).update(dataset=datasets[FORCED_STOPS])
    for series in Series.objects.all():
        for number, ship in enumerate(series.ship_set.order_by("pk"), 1):
            Ship.objects.filter(pk=ship.pk).update(number_in_series=number)

    users = {
        role: User.objects.create_user(name, password=passwords[name], role=role) for role, name in USERNAMES.items()
    }
    users[Role.CREW].ships.add(Ship.objects.get(name=CREW_SHIP))
    demo = Demo(users, datasets[SIMULATED], last_quarter)
    for step in pkgutil.iter_modules([str(HERE / "steps")]):
        import_module(f"fleet.demo.steps.{step.name}").populate(demo)


def _load(paths: list[Path], dataset: Dataset) -> None:
    import_records([(path.name, path.read_bytes()) for path in paths])
    Ship.objects.filter(dataset=None).update(dataset=dataset)
