"""Crews and the office at work through the API, and what must hold when they have finished."""

import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import requests

from benchmarks.processes import wait_for
from fleet.rollups.models import DERIVED_TABLES
from tests.processes import manage


class Traffic:
    def __init__(self, stack):
        self.stack, self.acknowledged, self.unanswered = stack, [], 0
        ((self.item,),) = stack.sql(
            "SELECT p.id FROM register_position p JOIN register_ship s ON s.id = p.ship_id WHERE s.name = 'Aurora'"
        )

    def post(self, user, path, body):
        """As a client on a bad link does: again, with the same key, until there is an answer."""
        headers = {"Authorization": f"Bearer {self.stack.tokens[user]}", "Idempotency-Key": uuid.uuid4().hex}

        def answer():
            with suppress(requests.RequestException):
                response = requests.post(f"{self.stack.url}/api/v1/{path}", json=body, headers=headers, timeout=60)
                if response.status_code < 500:
                    assert response.ok, response.text
                    return response.json()
            self.unanswered += 1
            return None

        return wait_for(answer, f"an answer from {path}")

    def file_act(self, crew="first"):
        mark = uuid.uuid4().hex
        act = {"position": self.item, "date": "2025-02-01", "symptom": "036", "cause": "000", "description": mark}
        pk = self.post(crew, "acts/", {**act, "responsible": "Second engineer"})["id"]
        self.post(crew, f"acts/{pk}/submit/", {})
        self.post("office", f"acts/{pk}/accept/", {})
        self.acknowledged.append(mark)
        return pk

    @contextmanager
    def flowing(self):
        """Two users of one ship file acts from before the block until after it."""
        enough = threading.Event()

        def work(crew):
            while not enough.is_set():
                self.file_act(crew)

        with ThreadPoolExecutor(2) as pool:
            self._users = [pool.submit(work, crew) for crew in ("first", "second")]
            try:
                self.wait_for_more()
                yield
                self.wait_for_more()
            finally:
                enough.set()
        for user in self._users:
            user.result()

    def wait_for_more(self, acts=4):
        goal = len(self.acknowledged) + acts
        wait_for(lambda: len(self.acknowledged) >= goal or any(user.done() for user in self._users), "more acts")

    def assert_nothing_lost_or_doubled(self):
        stack, count = self.stack, len(self.acknowledged)
        acts = stack.sql("SELECT description, status, number FROM reports_failureact")
        assert sorted(act[:2] for act in acts) == sorted((mark, "accepted") for mark in self.acknowledged)
        assert sorted(int(act[2].split(".")[1]) for act in acts) == list(range(1, count + 1))

        wait_for(lambda: not stack.sql("SELECT 1 FROM register_shipversion WHERE computed < changed"), "the figures")
        assert stack.sql("SELECT sum(failures) FROM rollups_totalfailures") == [(count,)]
        kept_up = self._rollups()
        for table in DERIVED_TABLES:
            stack.sql(f"DELETE FROM {table._meta.db_table}")
        manage(stack.env, "recompute")
        wait_for(lambda: not stack.sql("SELECT 1 FROM register_shipversion WHERE computed < changed"), "the recompute")
        assert kept_up == self._rollups()

    def _rollups(self):
        def rows(meta):
            columns = ", ".join(f'"{field.column}"' for field in meta.concrete_fields if field.name != "id")
            return sorted(self.stack.sql(f"SELECT {columns} FROM {meta.db_table}"), key=repr)

        return {table.__name__: rows(table._meta) for table in DERIVED_TABLES}
