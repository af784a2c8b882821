"""Which unit of a position an equipment row means, and whether the units follow one another."""

from datetime import date
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange import aliases, namesakes
from fleet.exchange.loading.run import Run
from fleet.exchange.lookalikes import skeletons
from fleet.files.reading import Row
from fleet.register.models import EquipmentModel, Installation, Manufacturer, Position
from fleet.register.names import name_key
from fleet.reports.checks import failure_fault, hours_faults
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import FailureAct, Status
from fleet.web.numbers import shown

COLUMNS = (
    *("serial", "manufactured", "installed", "removed", "removal_reason", "warranty_until"),
    *("hours_at_start", "engine_type", "power_kw"),
)


class Names:
    """Manufacturers, models, ship types and series, created as they are met."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._found: dict[tuple[object, ...], Any] = {}
        self._with_country: set[int] = set()
        self._makes: dict[tuple[str, str], int] = {}  # rows by manufacturer and model

    def note(self, row: Row) -> Row:
        make = row.cells.get("manufacturer", ""), row.cells.get("model", "")
        self._makes[make] = self._makes.get(make, 0) + 1
        return row

    def ask_about_spellings(self) -> None:
        """Of the rows noted. It comes before any is loaded, since only all of them show which models a maker has."""
        questions, makers = self.run.questions, namesakes.stored_makers()
        for (maker, model), rows in self._makes.items():
            if maker:
                makers.setdefault(name_key(maker), namesakes.Maker(maker)).add_model(model)
                questions.count("manufacturer", maker, rows)
        for name, like, likely, why in namesakes.namesakes(makers.values()):
            questions.ask("manufacturer", name, like, suggested=likely, detail=why)

        stored = dict.fromkeys(EquipmentModel.objects.values_list("manufacturer__name", "name"))
        given = [(self._maker_meant(maker), model) for maker, model in self._makes]
        spelt: dict[tuple[str, str], str] = {}
        for maker, model in [*stored, *given]:
            first = spelt.setdefault((name_key(maker or ""), "".join(skeletons("model", model)[:1])), model)
            if name_key(first) != name_key(model) and (maker, model) not in stored:
                questions.ask("model", aliases.within(maker, model), aliases.within(maker, first))

    def _maker_meant(self, name: str) -> str:
        for _step in range(3):  # The spelling that it points to may itself have been merged.
            name = self.run.questions.answer("manufacturer", name) or name
        return name

    def get(self, model: Any, column: str, name: str | None, country: str | None = None, **identity: Any) -> Any:
        if name is None:
            return None
        key = (model, name, *identity.values())
        if key not in self._found:
            defaults = {"name": name} | ({"country": country} if country else {})
            self._found[key], created = model.objects.get_or_create(key=name_key(name), defaults=defaults, **identity)
            if created:
                self.run.created(self._found[key], column)
        return self._found[key]

    def model(self, cells: dict[str, Any], known: EquipmentModel | None) -> EquipmentModel | None:
        if "model" not in cells and "manufacturer" not in cells:
            return None
        cells = cells | {"manufacturer": self._maker_meant(cells.get("manufacturer", "")) or None}
        if meant := self.run.questions.answer("model", aliases.within(cells["manufacturer"], cells.get("model"))):
            maker_name, model_name = aliases.parted(meant)
            cells |= {"manufacturer": maker_name or None, "model": model_name}
        maker = self.get(Manufacturer, "manufacturer", cells.get("manufacturer"), cells.get("country"))
        maker = maker or (known and known.manufacturer)
        if maker and "country" in cells and maker.pk not in self._with_country:
            self._with_country.add(maker.pk)
            self.run.update(maker, country=cells["country"])
        name = cells.get("model", known.name if known else "")
        model: EquipmentModel = self.get(EquipmentModel, "model", name, manufacturer=maker)
        return model


class Succession:
    """One position's units. Those in `new` are left for the caller to insert."""

    def __init__(self, run: Run, names: Names, position: Position, stored: list[Installation]) -> None:
        self.run, self.names, self.position = run, names, position
        self.stored = sorted(stored, key=lambda unit: unit.tenure)
        self.new: list[Installation] = []
        self._rows: dict[int, Row] = {}  # by the `id` of a unit, since new ones have no key yet

    def load(self, rows: list[Row]) -> list[str]:
        """Returns an outcome for each row."""
        tenures = [unit.tenure for unit in self.stored]
        dates = {unit.installed for unit in self.stored}
        firsts: dict[date | None, Row] = {}
        outcomes = []
        for row in sorted(rows, key=lambda row: row.cells.get("installed") not in dates):
            first = firsts.setdefault(row.cells.get("installed"), row)
            if first is row:
                outcomes.append(self._load(row))
            elif first.cells == row.cells:
                outcomes.append("unchanged")
            else:
                cause = _("Row %d describes this item too. A later unit needs its own installed date.")
                self.run.refuse(row, "tag", cause % first.number)
        self._check(rows[-1])
        if self.stored and (self.new or tenures != [unit.tenure for unit in self.stored]):
            self.run.redated[self.position.pk] = rows[-1]
        return outcomes

    def _load(self, row: Row) -> str:
        cells, unit = row.cells, self._meant(row.cells)
        model = self.names.model(cells, unit.model if unit else None)
        values = {name: cells[name] for name in COLUMNS if name in cells}
        if unit is None:
            if self.stored and "installed" not in cells and "removed" not in cells:
                self.run.refuse(
                    row, "installed", _("This is another unit than the stored one. Give its installed date.")
                )
                return "unchanged"
            ids = {"position_id": self.position.pk, "imported_in_id": self.run.record.pk}
            self.new.append(Installation(model_id=model.pk if model else None, **ids, **values))
            self._rows[id(self.new[-1])] = row
            return "created"
        self._rows[id(unit)] = row
        if model and unit.model and model != unit.model and model.pk not in self.run.replaced_by_hand(unit, "model"):
            cause = _("This changes the unit's model for all its history. For a renewal, give the new installed date.")
            self.run.warn(row, "model", cause)
        if unit.dates_estimated and ("installed" in cells or "removed" in cells):
            guessed = {name: None for name in ("installed", "removed") if name not in cells}
            return (
                "changed"
                if self.run.replace(
                    unit, dates_estimated=False, **guessed | values, **({"model": model} if model else {})
                )
                else "unchanged"
            )
        return "changed" if self.run.update(unit, model=model, **values) else "unchanged"

    def _meant(self, cells: dict[str, Any]) -> Installation | None:
        """A unit is known by its installed date, by its serial number, or by being the only one the row could mean."""
        installed, removed, serial = cells.get("installed"), cells.get("removed"), name_key(cells.get("serial", ""))
        free = [unit for unit in self.stored if id(unit) not in self._rows]
        if installed and (dated := [unit for unit in free if unit.installed == installed]):
            return dated[0]
        for unit in free:
            if unit.dates_estimated or (installed and installed in self.run.replaced_by_hand(unit, "installed")):
                return unit
        free = [
            unit
            for unit in free
            if not (installed and unit.removed and unit.removed <= installed)
            and not (removed and unit.installed and removed <= unit.installed)
            and (not serial or name_key(unit.serial) in ("", serial))
        ]
        if serial and (numbered := [unit for unit in free if unit.serial]):
            return numbered[-1]
        if not installed:
            return free[-1] if free else None
        model = name_key(cells.get("model", ""))
        undated = [u for u in free if not u.installed and not (model and u.model and u.model.key not in ("", model))]
        return undated[0] if undated else None

    def _check(self, last_row: Row) -> None:
        units = sorted(self.stored + self.new, key=lambda unit: unit.tenure)
        for unit in units:
            if unit.tenure.end < unit.tenure.start:
                row = self._rows.get(id(unit), last_row)
                self.run.refuse(row, "removed", _("The unit is removed before it is installed."))
        for old, new in pairwise(units):
            row = self._rows.get(id(new), last_row)
            if old.tenure.end == date.max:
                if old.pk:
                    self.run.update(old, removed=new.installed)
                old.removed = new.installed
                self.run.warn(row, "installed", _("The unit before this one is taken as removed on this date."))
            elif old.tenure.end > new.tenure.start:
                self.run.refuse(row, "installed", _("Another unit fills this position until %s.") % shown(old.removed))


def stranded(position_ids: list[int]) -> list[tuple[int, str]]:
    """What is wrong with the stored hours and failures of these positions, now that their units have changed."""
    faults = []
    for first in range(0, len(position_ids), 500):
        ids = position_ids[first : first + 500]
        ledgers = load_ledgers(Position.objects.filter(pk__in=ids))
        faults += [(pk, fault.message) for pk, ledger in ledgers.items() for fault in hours_faults(ledger)]
        acts = FailureAct.objects.filter(position__in=ids, status=Status.ACCEPTED)
        for pk, *when in acts.values_list("position", "date", "hours_at_failure", "installation"):
            if fault := failure_fault(ledgers[pk], *when):  # type: ignore[arg-type]
                faults.append((pk, _("A stored failure would be left without its unit: %(fault)s") % {"fault": fault}))
    return faults
