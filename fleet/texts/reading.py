"""Putting each accepted act's description into its group."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import ceil

import numpy as np
from django.db import transaction
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Left

from fleet.database.arrays import ArrayQuery
from fleet.database.bulk import OneOf, batches, insert_rows, read_rows
from fleet.methods.texts.grouping import Group, group_texts, nearest_groups
from fleet.methods.texts.terms import BREAK, LONGEST_TEXT, read_terms, telling
from fleet.register.models import Position, ShipVersion
from fleet.reports.models import FailureAct, Status
from fleet.texts.models import ActReading, Fault, ShipReading

MOST_AT_ONCE = 100_000  # texts grouped together, which sets the memory
ALWAYS_REGROUPED = 10_000  # So many texts take about a second.
FEW_TEXTS = 500
FEW_SHIPS = 50  # The acts of more are found sooner by reading all.
DESCRIBED = Q(status=Status.ACCEPTED) & ~Q(description="")
UNREAD = Q(reading=None) | ~Q(reading__text=Left("description", LONGEST_TEXT))
COLUMNS = ("act", "text", "origin", "fault", "provisional")


def described_acts() -> QuerySet[FailureAct]:
    return FailureAct.objects.filter(DESCRIBED)


def opening() -> Left:
    """As much of an act's description as is read."""
    return Left("description", LONGEST_TEXT)


def term_sets(texts: Sequence[str]) -> dict[str, frozenset[str]]:
    distinct = list(dict.fromkeys(texts))
    read = zip(distinct, read_terms(distinct).terms, strict=True)
    return {text: frozenset(telling(terms)) - {BREAK} for text, terms in read}


def lock_faults() -> dict[int, Fault]:
    """Whoever moves acts between groups holds this until the transaction ends."""
    return {fault.pk: fault for fault in Fault.objects.select_for_update().order_by("pk")}


class Routes:
    """The office's splits and joins, which lead from the group of a text to the group that is shown."""

    def __init__(self, faults: dict[int, Fault], texts: Sequence[str]) -> None:
        self.faults, self.texts = faults, texts
        self.splits: defaultdict[int, list[Fault]] = defaultdict(list)
        for fault in faults.values():
            if fault.split_from_id:
                self.splits[fault.split_from_id].append(fault)

    @cached_property
    def _terms(self) -> dict[str, frozenset[str]]:
        return term_sets([*self.texts, *(fault.split_words for fault in self.faults.values())])

    def follow(self, fault_id: int | None, text: str) -> int | None:
        taken: set[int] = set()  # A group that was split off may have been joined back.
        while fault_id:
            offered = (split for split in self.splits.get(fault_id, []) if split.pk not in taken)
            if split := next((x for x in offered if self._terms[x.split_words] <= self._terms[text]), None):
                taken.add(fault_id := split.pk)
            elif joined_to := self.faults[fault_id].joined_to_id:
                fault_id = joined_to
            else:
                break
        return fault_id


def reroute(fault_ids: Iterable[int]) -> None:
    """Move these groups' acts to where the splits and joins now lead. Call it inside a transaction."""
    rows = read_rows(ActReading.objects.filter(fault__in=fault_ids).values_list("act", "text", "origin", "fault"))
    routes, moved = Routes(lock_faults(), [row[1] for row in rows]), defaultdict(list)
    for act_id, text, origin, fault_id in rows:
        if (target := routes.follow(origin, text)) != fault_id:
            moved[target].append(act_id)
    for target, act_ids in moved.items():
        for batch in batches(act_ids):
            ActReading.objects.filter(act__in=batch).update(fault=target)


def read_new_texts() -> bool:
    """Group the texts again wherever some are new, changed or provisional. Returns whether any were."""
    versions = _changed_ships()
    ActReading.objects.filter(~Exists(described_acts().filter(pk=OuterRef("act")))).delete()
    acts = described_acts()
    (unread,) = ArrayQuery(acts.filter(UNREAD | Q(reading__provisional=True)), "pk").read()
    if len(unread):
        ids = np.sort(ArrayQuery(acts, "pk").read()[0])
        for batch in np.array_split(ids, ceil(len(ids) / MOST_AT_ONCE) or 1):
            if np.isin(batch, unread).any():
                _group_between(int(batch[0]), int(batch[-1]))
        _count_groups()
    _note_read(versions)
    return bool(len(unread))


def read_changed_ships() -> bool:
    """As `read_new_texts`, but a few new texts among very many only join the existing groups, and it returns False."""
    if not ActReading.objects.all()[ALWAYS_REGROUPED:].exists():
        return read_new_texts()
    if not (versions := _changed_ships()):
        return False
    acts = FailureAct.objects.filter(DESCRIBED & UNREAD | ~DESCRIBED & Q(reading__isnull=False))
    if len(versions) <= FEW_SHIPS:
        acts = acts.filter(OneOf(F("position"), Position.objects.filter(ship__in=versions).order_by().values("pk")))
    (ids,) = ArrayQuery(acts, "pk").read()
    if len(ids) > FEW_TEXTS:
        return read_new_texts()
    if len(ids):
        _join_groups(ids.astype(int).tolist())
    _note_read(versions)
    return False


def _changed_ships() -> dict[int, int]:
    """Their numbers of changes. Taken before the texts are, so that a change made meanwhile is read next time."""
    read = set(ShipReading.objects.values_list("ship", "changed"))
    return dict(set(ShipVersion.objects.values_list("ship", "changed")) - read)


def _note_read(versions: dict[int, int]) -> None:
    rows = [ShipReading(ship_id=ship_id, changed=changed) for ship_id, changed in sorted(versions.items())]
    ShipReading.objects.bulk_create(rows, update_conflicts=True, update_fields=["changed"], unique_fields=["ship"])


@transaction.atomic
def _join_groups(act_ids: list[int]) -> None:
    faults = lock_faults()
    texts = dict(described_acts().filter(pk__in=act_ids).values_list("pk", opening()))
    by_key = {tuple(x.key.split("+")): x for x in faults.values() if x.key and (x.size or x.settled)}
    keys = nearest_groups(list(texts.values()), {key: fault.size for key, fault in by_key.items()})
    routes, origins = Routes(faults, list(texts.values())), [by_key[key].pk if key else None for key in keys]
    pairs = zip(texts.items(), origins, strict=True)
    _store([(pk, text, origin, routes.follow(origin, text), True) for (pk, text), origin in pairs], replacing=act_ids)


def _group_between(first_id: int, last_id: int) -> None:
    acts = described_acts().filter(pk__range=(first_id, last_id)).annotate(text=opening())
    rows = read_rows(acts.values_list("pk", "position__equipment_class", "component__equipment_class", "text"))
    kept = {tuple(key.split("+")) for key in Fault.objects.filter(settled=True).values_list("key", flat=True) if key}
    texts = [row[3] for row in rows]
    groups = group_texts(texts, [row[2] or row[1] for row in rows], kept)
    with transaction.atomic():
        faults = lock_faults()
        origins = {at: fault.pk for group, fault in _faults_of(groups, faults) for at in group.members}
        readings = ActReading.objects.filter(act__gte=first_id, act__lte=last_id)
        stored = {row[0]: row for row in read_rows(readings.values_list(*COLUMNS))}
        routes, fresh = Routes(faults, texts), []
        for at, (act_id, *_classes, text) in enumerate(rows):
            old = stored.get(act_id)
            if old and old[1] == text and old[2] and faults[old[2]].settled and not old[4]:
                continue
            if (new := (act_id, text, origins.get(at), routes.follow(origins.get(at), text), False)) != old:
                fresh.append(new)
        _store(fresh, replacing=[row[0] for row in fresh if row[0] in stored])


def _store(rows: Sequence[Sequence[object]], replacing: list[int]) -> None:
    for batch in batches(replacing):
        ActReading.objects.filter(act__in=batch).delete()
    insert_rows(ActReading, COLUMNS, rows)


def _count_groups() -> None:
    sizes = dict(ActReading.objects.values_list("origin").annotate(size=Count("*")))
    with transaction.atomic():
        resized = [Fault(pk, size=sizes.get(pk, 0)) for pk, x in lock_faults().items() if x.size != sizes.get(pk, 0)]
        Fault.objects.bulk_update(resized, ["size"], batch_size=200)


def _faults_of(groups: list[Group], faults: dict[int, Fault]) -> list[tuple[Group, Fault]]:
    """Adds the new ones to `faults`. A group is never deleted, so its number means the same in every saved address."""
    by_key = {fault.key: fault for fault in faults.values()}
    pairs, renamed = [], []
    for group in groups:
        key = "+".join(group.key)
        fault = by_key.get(key) or Fault(key=key)
        if fault.pk and (fault.name_en, fault.name_ru) != (group.name_en, group.name_ru):
            renamed.append(fault)
        fault.name_en, fault.name_ru = group.name_en, group.name_ru
        pairs.append((group, fault))
    Fault.objects.bulk_update(renamed, ["name_en", "name_ru"], batch_size=200)
    faults |= {fault.pk: fault for fault in Fault.objects.bulk_create(x for _group, x in pairs if not x.pk)}
    return pairs
