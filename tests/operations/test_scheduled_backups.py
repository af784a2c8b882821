from datetime import timedelta

import pytest
from django.utils import timezone

from fleet.operations import archive, scheduled_backups
from fleet.operations.health import checks
from tasks.embedded import run_due_jobs
from tasks.jobs import enqueue


@pytest.fixture
def after(settings, tmp_path, manager, monkeypatch):
    settings.BACKUP_DIR, settings.BACKUPS_KEPT, settings.MEDIA_ROOT = tmp_path, 2, tmp_path / "none"
    start = timezone.now()

    def travel(hours, *, work=True):
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(hours=hours))
        if work:
            enqueue("take_backup")
            run_due_jobs()
        return [round((kept.at - start) / timedelta(hours=1)) for kept in scheduled_backups.kept()]

    return travel


def health():
    return next(check for check in checks() if check.key == "backup")


def test_one_is_taken_a_day_the_newest_are_kept_and_health_gives_their_age(after, tmp_path):
    (tmp_path / "mine.zip").touch()
    assert [after(hours) for hours in (0, 5, 24, 48)] == [[0], [0], [24, 0], [48, 24]]
    assert (tmp_path / "mine.zip").exists()
    assert health().state == "good"
    after(78, work=False)
    assert (health().state, "30 h old" in health().detail) == ("warn", True)


def test_one_that_does_not_read_back_is_not_kept_and_displaces_none(after, settings, tmp_path, monkeypatch):
    settings.BACKUPS_KEPT = 1
    after(0)
    monkeypatch.setattr(archive.Manifest, "write", lambda self, out: None)
    assert after(24) == [0]
    assert len(list(tmp_path.iterdir())) == 1
    assert (health().state, "damaged" in health().detail) == ("warn", True)
