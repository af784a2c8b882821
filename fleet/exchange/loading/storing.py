"""Storing one ship's jobs: which are new, which are stored already, and which a crew has reported too."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import Any

from django.db import connection
from django.utils.translation import gettext as _

from fleet.database.bulk import insert_rows
from fleet.exchange.loading.orders import LONGEST_ORDER
from fleet.exchange.loading.repeats import Given, Match, Values, matches, says_nothing_new
from fleet.exchange.loading.run import Run
from fleet.exchange.questions import NO, SAME_EVENT, YES
from fleet.exchange.vocabulary import CODE_LISTS
from fleet.files.reading import Problem, Row
from fleet.register.names import name_key
from fleet.reports import linking
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.reports.models.jobs import JOB_FIELDS
from fleet.web.numbers import shown

OF_ANY_JOB = ("position_id", "component_id", "date", "kind", "description", "labour_hours", *JOB_FIELDS)
OF_THE_ELEMENT = (
    *("parts_failed", "part_hours", "assembly", "assembly_hours", "component_hours"),
    *("population", "population_hours"),
)
ACT_FIELDS = (
    *OF_ANY_JOB,
    *OF_THE_ELEMENT,
    *("number", "hours_at_failure", "count", "part", "part_position", "replaced", "conditions", "restoration_hours"),
    *("times_expected", "ruled_out_reason", "installation_id", "consequence_id"),
    *(f"{code_list}_id" for code_list in CODE_LISTS.values()),
)
WORK_FIELDS = (*OF_ANY_JOB, "work", "why_done", "result", "item_hours", "part_position", "duration_hours")
BOOKKEEPING = ("pk", "status", "import_key", "imported_in_id")
ACT_KINDS = frozenset(FailureAct.Kind.values)


def is_act(values: Values) -> bool:
    return values.get("kind", "failure") in ACT_KINDS


def _model(values: Values) -> Any:
    return FailureAct if is_act(values) else MaintenanceRecord


def _table(values: Values) -> str:
    return "failures" if is_act(values) else "jobs"


def _order(values: Values) -> str:
    """Release 1.0.0 stored an imported act's work order as its number."""
    loaded = values.get("imported_in_id") or values.get("revision", 1) > 1
    return name_key(values.get("order") or (values.get("number", "") if loaded else ""))


def _text(values: Values) -> tuple[object, ...]:
    """What tells a job that has no order."""
    text = values.get("work") or values.get("description", "").partition("\n")[0]
    return values["position_id"], values.get("component_id"), values.get("date"), name_key(text)


def _days_apart(stored: Values, job: Values) -> timedelta:
    days: list[date] = [values["date"] for values in (stored, job) if values.get("date")]
    return abs(days[0] - days[1]) if len(days) == 2 else timedelta()


class Store:
    """Each stored job answers for one of the table's at most."""

    def __init__(self, run: Run, ship_id: int) -> None:
        self.run, self.ship_id = run, ship_id
        known = {"position__ship": ship_id, "status__in": [Status.ACCEPTED, Status.SUPERSEDED]}
        told = FailureAct.objects.filter(**known).exclude(linking.STAND_INS)
        acts = told.values(*ACT_FIELDS, *BOOKKEEPING, "revision", "received_on")
        works = MaintenanceRecord.objects.filter(**known).values(*WORK_FIELDS, *BOOKKEEPING)
        stored: list[Any] = [*acts.order_by("pk"), *works.order_by("pk")]
        taken_over = {
            job["import_key"] for job in stored if job["status"] == Status.ACCEPTED and not job["imported_in_id"]
        }
        # A superseded job that was imported still shows that its row has been loaded.
        self.free: dict[int, Values] = {
            id(job): job
            for job in stored
            if job["status"] == Status.ACCEPTED
            or (job["imported_in_id"] and job["import_key"] not in taken_over - {""})
        }
        self.new: list[Given] = []
        self._named: set[tuple[str, int]] = set()  # the orders and items that the table names

    def _index(self, key: Any) -> defaultdict[object, list[Values]]:
        index = defaultdict(list)
        for job in self.free.values():
            index[key(job)].append(job)
        return index

    @cached_property
    def by_order(self) -> defaultdict[object, list[Values]]:
        return self._index(_order)

    @cached_property
    def by_text(self) -> defaultdict[object, list[Values]]:
        return self._index(_text)

    def _unclaimed(self, jobs: Iterable[Values]) -> list[Values]:
        return [job for job in jobs if id(job) in self.free]

    def _claim(self, jobs: list[Values]) -> list[Values]:
        for job in jobs:
            del self.free[id(job)]
        return jobs

    def store(self, given: list[Given], void: list[Row]) -> None:
        """`void` are the jobs that are cancelled or not done yet."""
        self._named = {(_order(job.cells), job.cells["position_id"]) for job in (*void, *(row for row, _key in given))}
        waiting = [job for job in given if not self._settled(job, self._of_order(job.row.cells))]
        acts, works = ([job for job in waiting if is_act(job.row.cells) is wanted] for wanted in (True, False))
        by_key = self._index(lambda job: (is_act(job), job["import_key"])) if works else {}
        works = [
            job for job in works if not self._settled(job, self._claim(self._unclaimed(by_key[False, job.key])[:1]))
        ]
        for job in [*self._new_acts(acts), *works]:
            if not (self._settled(job, self._of_text(job.row.cells)) or self._linked(job)):
                self.new.append(job)
        for row in void:
            for stored in self._of_order(row.cells) or self._of_text(row.cells, void=True):
                self._withdraw(row, stored)
        self._insert(FailureAct, ACT_FIELDS, [job for job in self.new if is_act(job.row.cells)])
        self._insert(MaintenanceRecord, WORK_FIELDS, [job for job in self.new if not is_act(job.row.cells)])

    def _of_order(self, job: Values) -> list[Values]:
        if not (self.free and job.get("order")):
            return []
        order = _order(job)
        return self._claim(
            [
                stored
                for stored in self._unclaimed(self.by_order[order])
                # One that stood on another item has been moved, unless the table still names that item too.
                if stored["position_id"] == job["position_id"]
                or ((order, stored["position_id"]) not in self._named and _days_apart(stored, job) == timedelta())
                if _days_apart(stored, job) <= LONGEST_ORDER
            ]
        )

    def _of_text(self, job: Values, *, void: bool = False) -> list[Values]:
        """An earlier export's job of the same item, day and text. A failure that stays one is paired elsewhere."""
        if not self.free or not _text(job)[-1]:
            return []
        earlier = [
            stored
            for stored in self._unclaimed(self.by_text[_text(job)])
            if stored["imported_in_id"] not in (None, self.run.record.pk) and not (stored["order"] and job.get("order"))
            if void or not (is_act(stored) and is_act(job) and stored["status"] == Status.ACCEPTED)
        ]
        return self._claim(sorted(earlier, key=lambda stored: stored["status"] != Status.ACCEPTED)[:1])

    def _settled(self, job: Given, versions: list[Values]) -> bool:
        """Bring the stored versions of a job into line with it. False if there are none."""
        if not versions:
            return False
        values = job.row.cells
        if all(stored["status"] != Status.ACCEPTED for stored in versions):  # It may stand as another kind.
            versions = [*versions, *self._of_text(values)]
        standing = [stored for stored in versions if stored["status"] == Status.ACCEPTED]
        if reported := [stored for stored in standing if not stored["imported_in_id"]]:
            self._take_over(job, reported[0])
            return True
        same_kind = [stored for stored in (*standing, *versions) if is_act(stored) == is_act(values)]
        kept = same_kind[0] if same_kind else None
        for stored in standing:
            if stored is not kept:
                self._withdraw(job.row, stored)
        if kept is None:
            self.new.append(job)
        elif kept["import_key"] == job.key and kept["status"] == Status.ACCEPTED:
            self.run.counts[_table(values)]["unchanged"] += 1
        else:
            self._correct(job, kept)
        return True

    def _changed(self, values: Values, changed: bool) -> None:
        self.run.counts[_table(values)]["changed" if changed else "unchanged"] += 1
        if changed:
            self.run.changed_ship_ids.add(self.ship_id)

    def _correct(self, job: Given, stored: Values) -> None:
        values, record = job.row.cells, _model(stored).objects.get(pk=stored["pk"])
        moved = "order" in values and (record.position_id, record.component_id) != (
            values["position_id"],
            values.get("component_id"),
        )
        if says_nothing_new(stored, values) and stored["status"] == Status.ACCEPTED and not moved:
            self._changed(values, False)
            return
        changed = moved and self.run.replace(record, component_id=values.get("component_id"))
        if changed := self.run.update(record, **values, status=Status.ACCEPTED.value) or changed:
            self.run.replace(record, import_key=job.key)
            cause = (
                _("This corrects the stored failure %(act)s.")
                if is_act(values)
                else _("This corrects the stored job %(act)s.")
            )
            self.run.warn(job.row, "", cause, {"act": record})
        self._changed(values, changed)

    def _withdraw(self, row: Row, stored: Values) -> None:
        if stored["status"] != Status.ACCEPTED:
            return
        record = _model(stored).objects.get(pk=stored["pk"])
        if stored["imported_in_id"]:
            cause = _("%(job)s no longer counts: its order is now cancelled, not done, or of another kind.")
            self._changed(stored, self.run.replace(record, status=Status.SUPERSEDED.value))
        else:
            cause = _(
                "The order is now cancelled or not done, but %(job)s was reported or corrected by hand. It stays."
            )
        self.run.warn(row, "", cause, {"job": record})

    def _take_over(self, job: Given, stored: Values) -> None:
        """A document that people wrote takes the job's order, cost, off-hire and parts, and keeps the rest."""
        if stored["import_key"] == job.key:
            self._changed(stored, False)
            return
        record, taken = _model(stored).objects.get(pk=stored["pk"]), linking.taken_from(job.row.cells)
        if stored.get("revision", 1) > 1:  # What the correction changed stands.
            original = (
                FailureAct.objects.filter(import_key=stored["import_key"], revision=1).exclude(import_key="").first()
            )
            taken = {name: value for name, value in taken.items() if not original or getattr(original, name) != value}
        self._changed(stored, self.run.replace(record, **taken, import_key=job.key))
        cause = _("This is the event of %(record)s, which people reported. The two are linked, and count once.")
        self.run.warn(job.row, "", cause, {"record": record})

    def _linked(self, job: Given) -> bool:
        """Whether a crew's document tells of the job, or that is still to be answered."""
        values = job.row.cells
        if self.run.choices.similar == "add":
            return False
        near = [
            stored
            for stored in self._unclaimed(self.reported[values["position_id"]])
            if is_act(stored) == is_act(values) and linking.may_be_one(stored, values)
        ]
        for stored in sorted(
            near, key=lambda stored: (not linking.surely_one(stored, values), _days_apart(stored, values))
        ):
            answer = YES if linking.surely_one(stored, values) else self._ask(job, stored) if is_act(values) else NO
            if answer == YES:
                self._take_over(job, *self._claim([stored]))
            if answer != NO:
                return True
        return False

    @cached_property
    def reported(self) -> defaultdict[object, list[Values]]:
        """The crews' own documents that no job is linked to, by item."""

        def item(job: Values) -> object:
            own = not (job["imported_in_id"] or job["import_key"]) and (
                job.get("revision", 1) == 1 or job["received_on"]
            )
            return job["position_id"] if own else None

        return self._index(item)

    def _ask(self, job: Given, stored: Values) -> str:
        values, act = job.row.cells, FailureAct.objects.get(pk=stored["pk"])
        subject = f"{act} + {values.get('order') or values['date']}"
        days = {"reported": shown(act.date), "done": shown(values["date"]), "text": values.get("description", "")[:100]}
        detail = _("The act is of %(reported)s, and the job of %(done)s: %(text)s") % days
        answer = self.run.questions.ask(
            SAME_EVENT, subject, YES if linking.nothing_against(stored, values) else NO, detail=detail
        )
        if not answer:
            cause = _("This may be the event of the crew's act %(act)s, or another failure.")
            self.run.refuse(job.row, "", cause % {"act": act}, SAME_EVENT)
        return answer

    def _new_acts(self, given: list[Given]) -> list[Given]:
        """Those that are no stored failure. Without an order, a failure is known only by what it says."""
        if not given:
            return []
        ordered = all("order" in job.row.cells for job in given)
        acts = {job["pk"]: job for job in self.free.values() if is_act(job) and not (ordered and job["order"])}
        found, absent = matches(given, list(acts.values()), self.run.record.pk)
        new = [match.given for match in found if self._is_new(match)]
        for act in absent:
            cause = _("%(act)s was loaded from an earlier version of this table and is no longer in it. It stays.")
            self.run.note(Problem(given[0].row.file, None, "", cause % {"act": FailureAct.objects.get(pk=act["pk"])}))
        return new

    def _is_new(self, match: Match) -> bool:
        run, job, act = self.run, match.given, match.act
        row = job.row
        if act is None or (match.how == "similar" and run.choices.similar == "add"):
            return True
        if match.how == "similar" and act in self.reported[act["position_id"]] and linking.may_be_one(act, row.cells):
            return True  # It is linked next.
        self._claim([act])
        withdrawn = act["status"] != Status.ACCEPTED and not FailureAct.objects.filter(replaces=act["pk"]).exists()
        if withdrawn:
            self._settled(job, [act])
        elif match.how == "same":
            self._changed(act, False)
        elif match.how == "similar" and run.choices.similar != "correct":
            cause = _("This may correct the stored failure %(act)s, or be another failure.")
            run.refuse(row, "", cause % {"act": FailureAct.objects.get(pk=act["pk"])}, "similar")
        elif act["imported_in_id"]:
            self._correct(job, act)
        elif says_nothing_new(act, {name: value for name, value in row.cells.items() if name not in JOB_FIELDS}):
            self._take_over(job, act)
        else:
            cause = _(
                "This differs from the act %(act)s, which was reported, not imported. "
                "Correct that act, or leave this row out."
            )
            record = FailureAct.objects.get(pk=act["pk"])
            run.refuse(row, "", cause % {"act": record}, "similar" if match.how == "similar" else "")
        return False

    def _insert(self, model: Any, fields: tuple[str, ...], new: list[Given]) -> None:
        if not new:
            return
        blank, of_acts = model(), model is FailureAct
        defaults: dict[str, Any] = {name: getattr(blank, name) for name in fields} | {"kind": str(blank.kind)}
        part_key, common = lru_cache(maxsize=None)(name_key), (Status.ACCEPTED.value, self.run.record.pk)

        def columns(job: Given) -> list[Any]:
            values = defaults | job.row.cells
            if values["parts_used"]:
                values["parts_used"] = json.dumps(values["parts_used"])
            return [*values.values(), job.key, *common, *([part_key(values["part"])] if of_acts else [])]

        insert_rows(model, (*fields, "import_key", "status", "imported_in", *["part_key"] * of_acts), map(columns, new))
        self.run.counts["failures" if of_acts else "jobs"]["created"] += len(new)
        self.run.changed_ship_ids.add(self.ship_id)
        if connection.vendor == "postgresql":
            connection.check_constraints()
