"""Faults of an installation on PostgreSQL, Redis and a Celery worker."""

from contextlib import contextmanager

import pytest
import requests
from celery import Celery

from benchmarks.processes import wait_for
from tests.faults.stack import Stack
from tests.faults.traffic import Traffic

pytestmark = pytest.mark.services


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("services")) as made:
        made.start_with_services()
        yield made


@pytest.fixture(scope="module")
def traffic(stack):
    return Traffic(stack)


@pytest.fixture(autouse=True)
def all_running(stack):
    """Whatever the test before has left dead."""
    for service in (stack.postgres, stack.redis, stack.server, stack.worker):
        if not service.alive:
            service.start()


@contextmanager
def refresh_held_midway(stack, traffic):
    """Yields the id of a job that has deleted some of a ship's rollups and waits to go on."""
    with stack.connect() as db:
        db.execute("LOCK TABLE rollups_quarterfailures IN SHARE MODE")
        traffic.file_act()
        waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'DELETE%rollups_%'"
        wait_for(lambda: stack.sql(waiting), "the refresh to begin")
        ((job_id,),) = stack.sql("SELECT id FROM tasks_job WHERE name = 'refresh_ship' AND state = 'running'")
        yield job_id


def test_two_users_submit_at_once(traffic):
    unanswered = traffic.unanswered
    with traffic.flowing():
        traffic.wait_for_more(10)
    assert traffic.unanswered == unanswered
    traffic.assert_nothing_lost_or_doubled()


def test_a_job_is_delivered_twice(stack, traffic):
    with (
        refresh_held_midway(stack, traffic) as job_id,
        Celery(broker=stack.env["REDIS_URL"], set_as_current=False) as c,
    ):
        message = c.send_task("refresh_ship", args=[job_id], ignore_result=True)
        wait_for(lambda: f"[{message.id}] succeeded" in stack.worker.log.read_text(), "the second delivery")
    traffic.assert_nothing_lost_or_doubled()
    assert stack.sql(f"SELECT state, attempts FROM tasks_job WHERE id = {job_id}") == [("done", 1)]


def test_a_worker_is_killed_midway(stack, traffic):
    with refresh_held_midway(stack, traffic) as job_id:
        stack.worker.kill()
    assert stack.sql("SELECT sum(hours) FROM rollups_totalhours") == [(3000,)]
    stack.end_leases()
    stack.worker.start()
    traffic.assert_nothing_lost_or_doubled()
    assert stack.sql(f"SELECT state, attempts FROM tasks_job WHERE id = {job_id}") == [("done", 2)]


def test_the_server_is_killed(stack, traffic):
    unanswered = traffic.unanswered
    with traffic.flowing():
        stack.server.kill()
        stack.server.start()
    assert traffic.unanswered > unanswered
    traffic.assert_nothing_lost_or_doubled()


def test_redis_goes_down_and_comes_back_empty(stack, traffic):
    unanswered = traffic.unanswered
    with traffic.flowing():
        stack.redis.kill()
    assert traffic.unanswered == unanswered
    with requests.Session() as browser:
        token = browser.get(f"{stack.url}/accounts/login/").cookies["csrftoken"]
        form = {"username": "first", "password": "first", "csrfmiddlewaretoken": token}
        assert browser.post(f"{stack.url}/accounts/login/", form).ok
        assert "Aurora" in browser.get(f"{stack.url}/api/v1/ships/").text
    assert stack.sql("SELECT 1 FROM register_shipversion WHERE computed < changed")
    stack.redis.start()
    traffic.assert_nothing_lost_or_doubled()


def test_postgresql_restarts(stack, traffic):
    with traffic.flowing():
        stack.postgres.kill()
        assert requests.get(f"{stack.url}/readyz").status_code == 503
        assert requests.get(f"{stack.url}/healthz").status_code == 200
        stack.postgres.start()
        stack.end_leases()
    traffic.assert_nothing_lost_or_doubled()
