"""Closing a trial or a controlled operation. There is no way back: a repeat is a new one."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.gensets.content.observations import observation_pdf
from fleet.gensets.models import Closable, ClosingReport, Observation, Trial
from fleet.gensets.observations import ObservationResults
from fleet.gensets.services import refuse_if_locked
from fleet.gensets.trials.records import read_trial
from fleet.gensets.trials.verdicts import overall_verdict
from fleet.rollups.refresh import refresh_stale
from fleet.web.days import latest_today


def _close(record: Closable, user: User | None, obstacles: Iterator[str]) -> None:
    if causes := list(obstacles):
        raise ValidationError(causes)
    record.closed_at, record.closed_by = timezone.now(), user
    audit.save(record, user=user)


def _trial_obstacles(trial: Trial) -> Iterator[str]:
    if trial.final_verdict == "pending" and not trial.early_stop_reason:
        yield _("The programme is not done. Finish it, or give the reason for stopping early in the conclusions.")
    if not (trial.conclusions and trial.signed_by):
        yield _("Write the conclusions, and say who signs them.")


@transaction.atomic
def close_trial(trial: Trial, *, user: User | None) -> None:
    refuse_if_locked(trial)
    trial.refresh_from_db()
    records = read_trial(trial)
    trial.final_verdict, trial.final_hours = overall_verdict(records), records.pooled_hours
    _close(trial, user, _trial_obstacles(trial))


def _observation_obstacles(results: ObservationResults) -> Iterator[str]:
    observation = results.observation
    if observation.end is None or observation.end > latest_today():
        yield _("Give the day on which the observation ended.")
    if not (observation.conclusions and observation.agreed_by and observation.approved_by):
        yield _("Write the conclusions, and say who agrees and who approves them (5.3.9).")
    if results.fails and not observation.corrective_measures:
        yield _("A norm is not met, so the report needs corrective measures (5.3.8).")


def close_observation(observation: Observation, *, user: User | None) -> None:
    refresh_stale()
    with transaction.atomic():
        refuse_if_locked(observation)
        observation.refresh_from_db()
        results = ObservationResults(observation)
        _close(observation, user, _observation_obstacles(results))
        ClosingReport.objects.create(observation=observation, pdf=observation_pdf(results))
