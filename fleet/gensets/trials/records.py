"""A trial's records, read once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from fleet.gensets.models import LogEntry, TimeStudy, Trial, TrialEvent, TrialFailure, TrialPart, TrialSet
from fleet.gensets.models.trial_logs import Timed
from fleet.methods.trial_logs import Mark, hours_at

T = TypeVar("T", bound=Timed)
R = TypeVar("R")


def of_set(genset: TrialSet, records: list[T]) -> list[T]:
    return [record for record in records if record.genset.pk == genset.pk]


def _grouped(rows: Iterable[R], key: Callable[[R], int]) -> defaultdict[int, list[R]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def read_trials(trials: list[Trial]) -> "list[TrialRecords]":
    """In the same few queries however many they are."""
    sets = _grouped(TrialSet.objects.filter(trial__in=trials), lambda genset: genset.trial_id)
    parts = _grouped(TrialPart.objects.filter(trial__in=trials), lambda part: part.trial_id)
    timed = TimeStudy.objects.filter(trial__in=trials).select_related("failure__genset").prefetch_related("operations")
    studies = _grouped(timed, lambda study: study.trial_id)
    all_failures = TrialFailure.objects.filter(genset__trial__in=trials).select_related("genset", "trial_part")
    failures = _grouped(all_failures, lambda failure: failure.genset.trial_id)
    all_events = TrialEvent.objects.filter(genset__trial__in=trials).select_related("genset")
    events = _grouped(all_events, lambda event: event.genset.trial_id)
    marks = defaultdict(list)
    for genset_id, at, hours in LogEntry.objects.filter(genset__trial__in=trials).values_list("genset", "at", "hours"):
        marks[genset_id].append(Mark(at, hours))
    for record in (*all_failures, *all_events):
        marks[record.genset.pk].append(record.mark)
    return [
        TrialRecords(
            trial,
            sets[trial.pk],
            parts[trial.pk],
            studies[trial.pk],
            failures[trial.pk],
            events[trial.pk],
            {genset.pk: sorted(marks[genset.pk]) for genset in sets[trial.pk]},
        )
        for trial in trials
    ]


def read_trial(trial: Trial) -> "TrialRecords":
    return read_trials([trial])[0]


@dataclass(frozen=True)
class TrialRecords:
    trial: Trial
    sets: list[TrialSet]
    parts: list[TrialPart]
    studies: list[TimeStudy]
    failures: list[TrialFailure]
    events: list[TrialEvent]
    marks: dict[int, list[Mark]]  # by set, in order of time

    @cached_property
    def log(self) -> list[LogEntry]:
        """With all the readings, which no verdict needs."""
        return list(LogEntry.objects.filter(genset__trial=self.trial).prefetch_related("genset"))

    @cached_property
    def natural_failures(self) -> list[TrialFailure]:
        return [failure for failure in self.failures if not failure.simulated]

    def hours_of(self, genset: TrialSet) -> float:
        return self.marks[genset.pk][-1].hours if self.marks[genset.pk] else 0.0

    @cached_property
    def pooled_hours(self) -> float:
        return sum(map(self.hours_of, self.sets))

    @property
    def running_sets(self) -> list[TrialSet]:
        """Those that have run or are meant to; an unused spare is not among them."""
        return [genset for genset in self.sets if not genset.spare or genset.replaces_id or self.hours_of(genset)]

    def pooled_at(self, failure: TrialFailure) -> float:
        others = (marks for genset_id, marks in self.marks.items() if genset_id != failure.genset_id)
        return failure.hours + sum(hours_at(marks, failure.at) for marks in others)

    @property
    def state(self) -> str:
        if self.trial.closed_at:
            return "closed"
        return "running" if self.pooled_hours or self.failures else "planned"
