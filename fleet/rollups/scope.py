"""A selection resolved against the register, within what one viewer may see."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain
from math import isfinite
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from fleet.accounts.models import OFFICE
from fleet.accounts.scoping import Viewer, WholeFleet, visible
from fleet.database.bulk import among, read_rows
from fleet.methods.quarters import Quarter
from fleet.register.models import (
    Code,
    CodeList,
    Dataset,
    EquipmentClass,
    EquipmentModel,
    FittedPart,
    Installation,
    Manufacturer,
    Position,
    Ship,
    TimeBasis,
)
from fleet.register.names import name_key
from fleet.reports.models import FailureAct
from fleet.rollups.models import FailureFact, Level, WorkFact
from fleet.rollups.selection import APART, CHOICES, FAILURE_FILTERS, FILTERS, NOT_STATED, Selection
from fleet.texts.models import Fault

M = TypeVar("M", bound=Model)
T = TypeVar("T")
CODED_FILTERS = [name for name in FAILURE_FILTERS if name in CodeList.values]

# A component's failure is read at one of two levels (docs/counting-rules.md).
MAIN_ITEMS = (Level.MAIN, Level.CHARGED)  # each failure once, on the hours of main items
OWN = (Level.MAIN, Level.COMPONENT)  # each failure once, on the hours of whatever failed
EACH_ITEM = (Level.MAIN, Level.COMPONENT, Level.CHARGED)  # right item by item, but not to be added up
OF_THE_MAKE = ("class", "manufacturer", "model", "country", "part")


@dataclass(frozen=True)
class Scope:
    """None, as a set of ids, means that the selection does not narrow by it."""

    selection: Selection
    ship_ids: list[int]
    fleet_ship_ids: list[int]  # every visible ship of the same data sets
    dataset_ids: set[int | None]
    class_ids: set[int] | None
    model_ids: set[int | None] | None
    installation_ids: set[int] | None
    time_bases: set[str] | None
    start: date | None
    end: date | None
    acts: Q  # the filters on the failure, from a `FailureFact`
    parts_per_item: Mapping[int | None, int] | None  # by model, where the chosen parts are listed
    levels: tuple[Level, ...] = MAIN_ITEMS
    # Sums already read, shared with the scopes derived from this one. So a scope serves one request, not many.
    remembered: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)
    sees_fleet: bool = True  # False for a crew, to whom nothing made from other ships' texts is shown

    @property
    def of_one_kind(self) -> bool:
        """Whether a rate here is of one kind of failure only."""
        by_failure = any(self.selection[name] for name in FAILURE_FILTERS)
        return by_failure or (bool(self.selection["part"]) and self.parts_per_item is None)

    def datasets(self) -> QuerySet[Dataset]:
        """The data sets in it, other than the company's own records."""
        return Dataset.objects.filter(pk__in=[pk for pk in self.dataset_ids if pk])

    def fleet_wide(self) -> "Scope":
        """The same classes, dates and kinds of failure on the whole fleet: the yardstick of a comparison."""
        return replace(self, ship_ids=self.fleet_ship_ids, model_ids=None, installation_ids=None)

    def grouped_by(self, dimension: str | None) -> "Scope":
        """By manufacturer, model or class a component's failure is its own. For one main item it still counts."""
        if self.selection["components"]:
            return self
        if dimension in OF_THE_MAKE:
            return replace(self, levels=OWN)
        return replace(self, levels=EACH_ITEM) if dimension == "item" and self.levels == OWN else self

    def of_main_items(self) -> "Scope":
        """As the standards count: a component's failure is its main item's (RD 31.22.02-83, 2.3.16)."""
        return replace(self, levels=MAIN_ITEMS)

    def once(self, slot: object, read: Callable[[], T], question: object = None) -> T:
        """What `read` gives, unless this is the question last asked in that slot. Do not change the answer."""
        if slot not in self.remembered or self.remembered[slot][0] != question:
            self.remembered.pop(slot, None)  # The last answer may be large.
            self.remembered[slot] = question, read()
        answer: T = self.remembered[slot][1]
        return answer

    def narrow(self, rows: QuerySet[M]) -> QuerySet[M]:
        """Apply the filters on equipment to a table of `fleet.rollups.models`."""
        return rows.filter(self._equipment("", "installation"), level__in=self.levels)

    def installations(self) -> QuerySet[Installation]:
        units = Installation.objects.filter(self._equipment("position__", "pk"))
        return units if Level.COMPONENT in self.levels else units.filter(position__parent=None)

    def works(self) -> QuerySet[WorkFact]:
        """The selection's accepted maintenance records. A filter on the failure or the part does not apply."""
        return self.narrow(WorkFact.objects.filter(self._dates()))

    def indexed_works(self) -> QuerySet[WorkFact]:
        """The same, for reading a few quarters: their index is by ship first, and needs each ship named."""
        return self.works().filter(ship__in=self.ship_ids)

    def facts(self) -> QuerySet[FailureFact]:
        """Every accepted act of the selection, counted or not. One with no date may lie in any period."""
        dates = self._dates() | Q(quarter=None) if self.start or self.end else Q()
        return self.narrow(FailureFact.objects.filter(self.acts, dates))

    def _dates(self) -> Q:
        """The quarters are for the indexes."""
        first, last = self.start or date.min, self.end or date.max
        indexed = (Quarter.containing(first).index, Quarter.containing(last).index)
        return Q(quarter__range=indexed, date__range=(first, last)) if self.start or self.end else Q()

    def _equipment(self, to_position: str, to_installation: str) -> Q:
        condition = among(f"{to_position}ship", self.ship_ids)
        if self.class_ids is not None:
            condition &= Q(**{f"{to_position}equipment_class__in": self.class_ids})
        if self.time_bases is not None:
            condition &= Q(**{f"{to_position}time_basis__in": self.time_bases})
        if self.installation_ids is not None:
            condition &= Q(**{f"{to_installation}__in": self.installation_ids})
        if self.model_ids is not None:
            stated = Q(model__in=self.model_ids - {None})
            condition &= stated | Q(model=None) if None in self.model_ids else stated
        return condition


def resolve(selection: Selection, viewer: Viewer) -> Scope:
    """Raises `ValidationError` for a value that names nothing the viewer may see."""
    if selection.start and selection.end and selection.end < selection.start:
        raise ValidationError(_("The period ends before it starts."))
    fleet = visible(Ship.objects.all(), viewer)
    installation_ids = _installation_ids(selection, viewer)
    every: dict[int, int | None] = dict(fleet.values_list("pk", "dataset"))
    ships = _ships(selection, fleet, every, installation_ids)
    dataset_ids = set(ships.values())
    classes = _matching(selection, "class", EquipmentClass.objects.values_list("pk", "code", "name_en", "name_ru"))
    return Scope(
        selection=selection,
        ship_ids=list(ships),
        fleet_ship_ids=[pk for pk, dataset in every.items() if dataset in dataset_ids],
        dataset_ids=dataset_ids,
        class_ids=None if classes is None else EquipmentClass.with_descendants(classes),
        model_ids=_model_ids(selection),
        installation_ids=installation_ids,
        time_bases=_matching(selection, "time_basis", [(value, value) for value in TimeBasis.values]),
        start=selection.start,
        end=selection.end,
        acts=_acts(selection) & _of_assemblies(selection, viewer),
        parts_per_item=_parts_per_item(selection, viewer),
        levels=_levels(selection, installation_ids),
        sees_fleet=isinstance(viewer, WholeFleet) or getattr(viewer, "role", None) in OFFICE,
    )


def fleet_of(dataset_id: int | None) -> Scope:
    """Everything in one data set, for work that no user has asked for."""
    rows = read_rows(Ship.objects.filter(dataset=dataset_id).values_list("pk", "dataset__name"))
    ships, selection = [row[0] for row in rows], Selection().where({"dataset": rows[0][1] if rows else None})
    return Scope(selection, ships, ships, {dataset_id}, None, None, None, None, None, None, Q(), None)


def _levels(selection: Selection, installation_ids: set[int] | None) -> tuple[Level, ...]:
    if stated := _chosen_words(selection, "components"):
        return OWN if APART in stated else MAIN_ITEMS
    if selection["item"] or selection["name"]:
        units = Installation.objects.filter(pk__in=installation_ids or [])
        nested = (
            len(installation_ids or []) > 1 and units.filter(position__parent__in=units.values("position")).exists()
        )
        return OWN if nested else EACH_ITEM
    return OWN if any(selection[name] for name in (*OF_THE_MAKE, "critical")) else MAIN_ITEMS


def _chosen_words(selection: Selection, name: str) -> set[str]:
    return _matching(selection, name, [(word, word) for word in CHOICES[name]]) or set()


def _unknown(name: str, value: str) -> ValidationError:
    return ValidationError(
        _("%(filter)s: nothing is known as “%(value)s”.") % {"filter": FILTERS[name], "value": value}
    )


def _matching(selection: Selection, name: str, rows: Iterable[tuple[Any, ...]]) -> set[Any] | None:
    """The ids of the rows (id, names...) that the filter's values name."""
    if not selection[name]:
        return None
    ids: dict[str, set[Any]] = {}
    for pk, *names in rows:
        for known_as in names:
            ids.setdefault(name_key(known_as or NOT_STATED), set()).add(pk)
    for value in selection[name]:
        if name_key(value) not in ids:
            raise _unknown(name, value)
    return {pk for value in selection[name] for pk in ids[name_key(value)]}


def _ships(
    selection: Selection, fleet: QuerySet[Ship], every: dict[int, int | None], installation_ids: set[int] | None
) -> dict[int, int | None]:
    """Each chosen ship's data set. Unless ships are named, they come from one data set: the company's first."""
    ships = fleet
    for name, path in (("ship", "key"), ("ship_type", "ship_type__key"), ("series", "series__key")):
        if keys := [name_key(value) for value in selection[name]]:
            named = fleet if NOT_STATED in keys else fleet.filter(**{f"{path}__in": keys})
            ships = ships.filter(pk__in=_matching(selection, name, named.values_list("pk", path)) or ())
    if selection["item"]:
        ships = ships.filter(positions__installations__in=installation_ids or [])
    found = every if ships is fleet else dict(ships.values_list("pk", "dataset"))
    datasets = _matching(selection, "dataset", chain([(None, NOT_STATED)], Dataset.objects.values_list("pk", "key")))
    if datasets is None and found and not (selection["ship"] or selection["item"]):
        datasets = {min(found.values(), key=lambda pk: pk or 0)}
    return {pk: dataset for pk, dataset in found.items() if datasets is None or dataset in datasets}


def _model_ids(selection: Selection) -> set[int | None] | None:
    paths = {"model": "key", "manufacturer": "manufacturer__key", "country": "manufacturer__country"}
    chosen: set[int | None] | None = None
    for name, path in paths.items():
        if not selection[name]:
            continue
        rows: list[tuple[Any, ...]] = [(None, NOT_STATED), *EquipmentModel.objects.values_list("pk", path)]
        if name == "manufacturer":  # One with no models is known, and matches nothing.
            rows += [(0, key) for key in Manufacturer.objects.values_list("key", flat=True)]
        ids = _matching(selection, name, rows) or set()
        chosen = ids if chosen is None else chosen & ids
    return chosen


def _installation_ids(selection: Selection, viewer: Viewer) -> set[int] | None:
    units = visible(Installation.objects.all(), viewer)
    numbers = [int(value) for value in selection["item"] if value.isdecimal() and len(value) < 18]
    chosen = (
        _matching(selection, "item", ((pk, str(pk)) for (pk,) in units.filter(pk__in=numbers).values_list("pk")))
        if selection["item"]
        else None
    )
    if selection["name"]:
        known = visible(Position.objects.all(), viewer).values_list("name", "name").distinct()
        named = set(
            units.filter(position__name__in=_matching(selection, "name", known) or []).values_list("pk", flat=True)
        )
        chosen = named if chosen is None else chosen & named
    if len(wanted := _chosen_words(selection, "critical")) == 1:
        marked = set(units.filter(position__critical="yes" in wanted).values_list("pk", flat=True))
        chosen = marked if chosen is None else chosen & marked
    return chosen


def _acts(selection: Selection) -> Q:
    condition = Q()
    for name in filter(selection.__getitem__, CODED_FILTERS):
        codes = Code.objects.filter(code_list=name).values_list("pk", "code", "name_en", "name_ru")
        condition &= Q(**{f"{name}__in": Code.with_descendants(_matching(selection, name, codes) or ())})
    if selection["conditions"]:
        for value in selection["conditions"]:
            if len(value) != 3 or not set(value) <= set("0123456789x"):
                raise ValidationError(_("Conditions are three digits, with x for any: 338 or 1xx."))
        pattern = "|".join(selection["conditions"]).replace("x", ".")
        condition &= Q(conditions__regex=f"^({pattern})$")
    for name, lookup in (("labour_from", "labour_hours__gte"), ("labour_to", "labour_hours__lte")):
        for value in selection[name]:
            condition &= Q(**{lookup: _number(name, value)})
    if selection["fault"]:
        numbers = [int(value) for value in selection["fault"] if value.isdecimal() and len(value) < 18]
        faults = [(fault.standing().pk, str(fault.pk)) for fault in Fault.objects.filter(pk__in=numbers)]
        condition &= Q(reading__fault__in=sorted(_matching(selection, "fault", faults) or ()))
    if selection["part"]:
        condition &= Q(part_key__in=[name_key(part) for part in selection["part"]])
    return condition


def assembly_names(acts: QuerySet[FailureAct]) -> set[str]:
    """As they are spelt in fields 6.1 a and b."""
    named = acts.exclude(assembly="", subassembly="").order_by().values_list("assembly", "subassembly").distinct()
    return {name for names in named for name in names if name}


def _of_assemblies(selection: Selection, viewer: Viewer) -> Q:
    if not selection["assembly"]:
        return Q()
    known = assembly_names(visible(FailureAct.objects.all(), viewer))
    names = sorted(_matching(selection, "assembly", [(name, name) for name in known]) or ())
    return Q(act__assembly__in=names) | Q(act__subassembly__in=names)


def _number(name: str, value: str) -> float:
    try:
        if isfinite(number := float(value.replace(",", "."))):
            return number
    except ValueError:
        pass
    raise ValidationError(_("%(filter)s: “%(value)s” is not a number.") % {"filter": FILTERS[name], "value": value})


def _parts_per_item(selection: Selection, viewer: Viewer) -> dict[int | None, int] | None:
    """None unless every chosen part is in some model's parts list; then the rate is per item hour."""
    per_item: dict[int | None, int] = {}
    all_listed = bool(selection["part"])
    for key, part in {name_key(part): part for part in selection["part"]}.items():
        fittings = FittedPart.objects.filter(part__key=key).values_list("model_id", "per_item")
        for model_id, number in fittings:
            per_item[model_id] = per_item.get(model_id, 0) + number
        if not fittings:
            all_listed = False
            if not visible(FailureAct.objects.filter(part_key=key), viewer).exists():
                raise _unknown("part", part)
    return per_item if all_listed else None
