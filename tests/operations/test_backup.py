import json
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import dataclass

import pytest
from django.core.management import CommandError

from fleet.operations.archive import BackupError, verified_manifest
from tests.processes import environment, manage, postgres_database
from tests.support import BLACK_SEA, run


@dataclass
class Source:
    env: dict
    backup: object
    figures: str


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    env = environment(folder)
    manage(env, "import_records", *BLACK_SEA)
    (folder / "files/acts").mkdir(parents=True, exist_ok=True)
    (folder / "files/acts/фото.jpg").write_bytes(b"\xff\xd8 a photo")
    figures = manage(env, "indicators", "--by", "ship", "--json")
    with closing(sqlite3.connect(folder / "fleet.sqlite3", isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        writer.execute("UPDATE reports_hoursrecord SET hours = 1")  # A backup neither waits for this nor sees it.
        manage(env, "backup", folder / "backup.zip")
    return Source(env, folder / "backup.zip", figures)


@pytest.mark.services
def test_a_backup_moves_from_sqlite_to_postgresql_and_back(source, tmp_path):
    with postgres_database() as database:
        env = environment(tmp_path / "postgres", DATABASE_URL=database)
        manage(env, "migrate")
        manage(env, "restore", source.backup)
        (tmp_path / "more.csv").write_text("ship,tag,class_code\nNewcomer,ME,211")
        manage(env, "import_records", tmp_path / "more.csv")  # New rows get ids after the restored ones.
        manage(env, "backup", tmp_path / "second.zip")
    env = environment(tmp_path / "sqlite")
    manage(env, "restore", tmp_path / "second.zip")
    assert manage(env, "indicators", "--by", "ship", "--json") == source.figures
    # Beyond any version that a ship had reached after the backup, under which the cache may know other figures.
    with closing(sqlite3.connect(tmp_path / "sqlite/fleet.sqlite3")) as restored:
        assert restored.execute("SELECT min(changed) FROM register_shipversion").fetchone()[0] > 10**9
    assert (tmp_path / "sqlite/files/acts/фото.jpg").read_bytes() == b"\xff\xd8 a photo"


@pytest.fixture
def backup(db, tmp_path):
    run("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def rewritten(path, change):
    copy = path.with_name("copy.zip")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return copy


def with_manifest(path, **changes):
    return rewritten(path, lambda name, old: json.dumps(json.loads(old) | changes) if name == "manifest.json" else old)


def test_a_restore_over_existing_data_is_refused(backup, manager):
    with pytest.raises(CommandError, match="already holds data"):
        run("restore", backup)


def test_a_backup_cut_short_is_refused(backup):
    backup.write_bytes(backup.read_bytes()[:-100])
    with pytest.raises(CommandError, match="cut short"):
        run("restore", backup)


@pytest.mark.parametrize("damage", [lambda content: content.replace(b"Pumps", b"Bumps"), lambda content: None])
def test_a_changed_or_missing_table_is_refused(backup, damage):
    damaged = rewritten(backup, lambda name, content: damage(content) if "equipmentclass.jsonl" in name else content)
    with pytest.raises(CommandError, match="damaged at tables/register_equipmentclass"):
        run("restore", damaged)


@pytest.mark.parametrize("change", [{"format": 2}, {"migrations": [["register", "9999_future"]]}])
def test_a_later_releases_backup_is_refused(backup, change):
    with pytest.raises(CommandError, match="Upgrade the product"):
        run("restore", with_manifest(backup, **change))


def test_a_file_may_not_lead_out_of_the_data_folder(backup):
    nothing = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    with zipfile.ZipFile(with_manifest(backup, digests={"files/../secret_key": nothing}), "a") as archive:
        archive.writestr("files/../secret_key", "")
        with pytest.raises(BackupError, match="damaged"):
            verified_manifest(archive)
