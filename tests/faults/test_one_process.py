"""Faults of an installation on SQLite, whose jobs run inside the server."""

import pytest

from tests.faults.stack import Stack
from tests.faults.traffic import Traffic


@pytest.mark.services
def test_the_server_is_killed_while_two_users_submit(tmp_path):
    with Stack(tmp_path) as stack:
        stack.prepare_alone()
        stack.server.start()
        traffic = Traffic(stack)
        with traffic.flowing():
            assert traffic.unanswered == 0
            stack.server.kill()
            stack.end_leases()
            stack.server.start()
        assert traffic.unanswered > 0
        traffic.assert_nothing_lost_or_doubled()
