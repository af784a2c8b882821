"""Making two manufacturers, models or parts one, and taking that back.

A merge is a list of plain steps, each of which holds what is needed to reverse it.
"""

import json
from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import IntegrityError, transaction
from django.db.models import DO_NOTHING, Model
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.equipment.services import name_in_files
from fleet.exchange import aliases
from fleet.exchange.importing import one_at_a_time
from fleet.register.changes import mark_changed
from fleet.register.models import EquipmentModel, FittedPart, Manufacturer, Merge, Part, Ship
from fleet.register.names import name_key
from fleet.reports.models import FailureAct, MaintenanceRecord

IDS_AT_ONCE = 500


def _plain(value: Any) -> Any:
    return json.loads(json.dumps(value, cls=DjangoJSONEncoder))


def _relations(record: Model) -> Iterable[tuple[Any, str]]:
    """Each table that may point to the record, with its column. The rollups are rebuilt instead."""
    for relation in get_candidate_relations_to_delete(record._meta):
        other: Any = relation
        if other.on_delete is not DO_NOTHING:
            yield other.related_model, other.field.attname


def _update(model: Any, ids: list[int], condition: dict[str, Any], values: dict[str, Any]) -> None:
    for at in range(0, len(ids), IDS_AT_ONCE):
        model._base_manager.filter(pk__in=ids[at : at + IDS_AT_ONCE], **condition).update(**values)


class _Steps:
    def __init__(self, user: User | None) -> None:
        self.user = user
        self.done: list[dict[str, Any]] = []

    def change(self, model: Any, ids: list[int], before: dict[str, Any], after: dict[str, Any]) -> None:
        _update(model, ids, {}, after)
        self.done.append({"change": model._meta.label_lower, "ids": ids, "before": before, "after": after})

    def remove(self, record: Model) -> None:
        for model, column in _relations(record):
            if model._base_manager.filter(**{column: record.pk}).exists():
                cause = _("Both have %(kind)s, and other records rest on them. Remove one of those first.")
                raise ValidationError(cause % {"kind": record._meta.verbose_name_plural})
        values = {field.attname: field.value_from_object(record) for field in record._meta.concrete_fields}
        self.done.append({"remove": record._meta.label_lower, "values": _plain(values)})
        audit.delete(record, user=self.user, reason=_("Merged."))

    def rename(self, column: str, old: str, new: str) -> None:
        before = aliases.store(aliases.after_renaming(column, old, new))
        self.done.append({"aliases": [[*alias, value] for alias, value in before.items()]})

    def absorb(self, kept: Model, merged: Model) -> None:
        """Where both have a row of which there can be only one, the kept one's stands."""
        for model, column in _relations(merged):
            rows = model._base_manager.filter(**{column: merged.pk})
            batches = [ids] if (ids := list(rows.values_list("pk", flat=True))) else []
            while batches:
                ids = batches.pop()
                try:
                    with transaction.atomic():
                        self._repoint(model, ids, column, merged.pk, kept.pk)
                except IntegrityError:
                    if len(ids) > 1:
                        batches += [[pk] for pk in ids]
                    else:
                        self.remove(rows.get(pk=ids[0]))
        self.remove(merged)

    def _repoint(self, model: Any, ids: list[int], column: str, old: int, new: int) -> None:
        self.change(model, ids, {column: old}, {column: new})
        if column == model._meta.pk.attname:
            self.done[-1]["ids"] = [new]

    def merge_models(self, kept: EquipmentModel, merged: EquipmentModel) -> None:
        for fitted in merged.parts.filter(part__key__in=kept.parts.values("part__key")):
            self.remove(fitted)
        self.absorb(kept, merged)

    def merge_parts(self, kept: str, merged: str) -> None:
        """By name, since that is all that an act gives. Parts with different numbers stay two, under one name."""
        old, new = name_key(merged), name_key(kept)
        for fitted in FittedPart.objects.filter(part__key=old, model__parts__part__key=new).distinct():
            self.remove(fitted)
        namesakes = list(Part.objects.filter(key=new))
        for part in Part.objects.filter(key=old):
            twins = [twin for twin in namesakes if part.part_number in ("", twin.part_number)]
            twin = next((twin for twin in twins if twin.part_number == part.part_number or len(twins) == 1), None)
            if twin:
                _refuse_two_stocks(twin, part)
                self.absorb(twin, part)
            else:
                self.change(Part, [part.pk], {"name": part.name, "key": old}, {"name": kept, "key": new})
        acts = FailureAct.objects.filter(part_key=old)
        for spelling in list(acts.values_list("part", flat=True).distinct()):
            ids = list(acts.filter(part=spelling).values_list("pk", flat=True))
            self.change(FailureAct, ids, {"part": spelling, "part_key": old}, {"part": kept, "part_key": new})
        for model in (FailureAct, MaintenanceRecord):
            jobs: Any = model.objects.filter(parts_used__isnull=False).values_list("pk", "parts_used")
            for pk, used in [job for job in jobs.iterator() if any(name_key(x["part"]) == old for x in job[1])]:
                renamed = [line | {"part": kept} if name_key(line["part"]) == old else line for line in used]
                self.change(model, [pk], {"parts_used": used}, {"parts_used": renamed})


def _refuse_two_stocks(kept: Part, merged: Part) -> None:
    """A count says what is on the shelf, so the later of two would replace the other instead of adding to it."""
    movements = apps.get_model("spares.Movement").objects
    stores = movements.filter(part=kept).values("store")
    if (
        movements.filter(part__in=[kept, merged], kind="count", store__in=stores)
        .filter(store__in=movements.filter(part=merged).values("store"))
        .exists()
    ):
        raise ValidationError(_("Both parts have a stock history in one store, so their stock cannot be added up."))


def _start(kept: str, merged: str, user: User | None) -> _Steps:
    if name_key(kept) == name_key(merged):
        raise ValidationError(_("Choose two different ones."))
    one_at_a_time()
    mark_changed(Ship.objects.values_list("pk", flat=True))
    return _Steps(user)


def _finish(kind: str, kept: str, merged: str, steps: _Steps) -> Merge:
    steps.rename(kind, merged, kept)
    merge = Merge(kind=kind, kept=kept, merged=merged, user=steps.user)
    audit.save(merge, user=steps.user)
    merge.steps = steps.done
    merge.save()
    return merge


@transaction.atomic
def merge_manufacturers(kept: Manufacturer, merged: Manufacturer, *, user: User | None) -> Merge:
    steps, name = _start(kept.name, merged.name, user), merged.name
    twins = {model.key: model for model in kept.equipmentmodel_set.all()}
    for model in merged.equipmentmodel_set.filter(key__in=twins):
        steps.merge_models(twins[model.key], model)
    steps.absorb(kept, merged)
    return _finish(Merge.Kind.MANUFACTURER, kept.name, name, steps)


@transaction.atomic
def merge_models(kept: EquipmentModel, merged: EquipmentModel, *, user: User | None) -> Merge:
    names = name_in_files(kept)[1], name_in_files(merged)[1]
    steps = _start(*names, user)
    steps.merge_models(kept, merged)
    return _finish(Merge.Kind.MODEL, *names, steps)


@transaction.atomic
def merge_parts(kept: str, merged: str, *, user: User | None) -> Merge:
    steps = _start(kept, merged, user)
    steps.merge_parts(kept, merged)
    return _finish(Merge.Kind.PART, kept, merged, steps)


@transaction.atomic
def undo_merge(merge_id: int, *, user: User | None) -> None:
    """Records that have been added or changed since stay as they are."""
    one_at_a_time()
    merge = Merge.objects.select_for_update().filter(pk=merge_id, undone=False).first()
    if merge is None:
        raise ValidationError(_("This merge is already undone."))
    mark_changed(Ship.objects.values_list("pk", flat=True))
    later = Merge.objects.filter(pk__gt=merge.pk, undone=False).order_by("-pk")
    if blocking := next((other for other in later if _rests_on(other, merge)), None):
        raise ValidationError(_("The later merge %(merge)s rests on it. Undo that one first.") % {"merge": blocking})
    try:
        with transaction.atomic():
            for step in reversed(merge.steps):
                _reverse(step, user)
            transaction.get_connection().check_constraints()
    except IntegrityError:
        raise ValidationError(
            _("It cannot be undone: that name is in use again, or what it belonged to is gone.")
        ) from None
    merge.undone = True
    audit.save(merge, user=user)


def _rests_on(later: Merge, earlier: Merge) -> bool:
    names = {name_key(name) for whole in (later.merged, later.kept) for name in (whole, *aliases.parted(whole))}
    return name_key(later.merged) in {name_key(earlier.kept), name_key(aliases.parted(earlier.kept)[0])} or (
        later.kind != earlier.kind and name_key(earlier.kept) in names
    )


def _reverse(step: dict[str, Any], user: User | None) -> None:
    if "aliases" in step:
        aliases.store({(column, key): value for column, key, value in step["aliases"]})
    elif "change" in step:
        _update(apps.get_model(step["change"]), step["ids"], step["after"], step["before"])
    else:
        model = apps.get_model(step["remove"])
        fields = {field.attname: field for field in model._meta.concrete_fields}
        values = {
            name: None if value is None else fields[name].to_python(value) for name, value in step["values"].items()
        }
        record = model(**values)
        record.save(force_insert=True)
        audit.record_saved(record, None, user=user, reason=_("The merge was undone."))
