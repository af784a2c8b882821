from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from tasks import running
from tasks.jobs import enqueue
from tasks.models import Job

pytestmark = pytest.mark.django_db


def make_due(job, **changes):
    Job.objects.filter(pk=job.pk).update(due_at=timezone.now() - timedelta(seconds=1), **changes)


def test_a_waiting_job_serves_a_like_request():
    assert enqueue("work", n=1) == enqueue("work", n=1) != enqueue("work", n=2)


def test_a_job_is_lost_with_its_transaction():
    with transaction.atomic():
        enqueue("work")
        transaction.set_rollback(True)
    assert not Job.objects.exists()


def test_a_job_delivered_twice_runs_once():
    job, calls = enqueue("work", n=1), []

    def work(n):
        calls.append(n)
        running.run(job.pk, work)

    running.run(job.pk, work)
    running.run(job.pk, work)
    assert calls == [1]


def test_a_job_whose_lease_ran_out_is_taken_over():
    job = enqueue("work")
    make_due(job, state=Job.State.RUNNING, attempts=1)
    running.run(job.pk, lambda: None)
    job.refresh_from_db()
    assert (job.state, job.attempts) == (Job.State.DONE, 2)


def test_attempts_are_capped_and_the_error_kept():
    job = enqueue("work")
    for _ in range(running.MAX_ATTEMPTS + 2):
        make_due(job)
        running.run(job.pk, lambda: 1 / 0)
    job.refresh_from_db()
    assert (job.state, job.attempts) == (Job.State.FAILED, running.MAX_ATTEMPTS)
    assert "ZeroDivisionError" in job.error
