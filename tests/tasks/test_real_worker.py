import sys

import psycopg
import pytest

from tests.processes import environment, manage, postgres_database, process, redis_server, wait_for
from tests.support import BLACK_SEA


@pytest.mark.services
def test_a_celery_worker_on_redis_computes_the_rollups(tmp_path):
    with postgres_database() as database, redis_server(tmp_path) as redis:
        env = environment(tmp_path, DATABASE_URL=database, REDIS_URL=redis)
        manage(env, "migrate")
        log = tmp_path / "worker.log"
        worker = [sys.executable, "-m", "celery", "-A", "tasks", "worker", "-c", "1", "-l", "INFO"]
        with process(worker, log, env), psycopg.connect(database, autocommit=True) as db:
            wait_for(lambda: "ready." in log.read_text(), "the worker")
            manage(env, "import_records", *BLACK_SEA)
            done = "SELECT count(*) FROM tasks_job WHERE name = 'refresh_ship' AND state = 'done'"
            wait_for(lambda: db.execute(done).fetchone()[0] >= 12, "twelve ships' jobs")
            assert db.execute("SELECT sum(count) FROM rollups_failurefact").fetchone() == (33 + 22 + 35,)
