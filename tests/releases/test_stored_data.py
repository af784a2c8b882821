"""What each release stored opens whole. A migration that moves a column must teach `assert_whole` where to."""

import json
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.processes import environment, manage, postgres_database

pytestmark = pytest.mark.services
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def rows_of(archive, member):
    columns, *rows = map(json.loads, archive.read(member).splitlines())
    return {str(row[0]): dict(zip(columns, row, strict=True)) for row in rows}


def assert_whole(release, env, folder):
    manage(env, "backup", folder / "today.zip")
    with zipfile.ZipFile(release / "backup.zip") as then, zipfile.ZipFile(folder / "today.zip") as today:
        for member in then.namelist():
            if member.startswith("files/"):
                assert today.read(member) == then.read(member)
            elif member.startswith("tables/"):
                kept = rows_of(today, member)
                for key, row in rows_of(then, member).items():
                    if "register_shipversion" in member:  # A restore asks for each ship's figures afresh.
                        assert key in kept
                    else:
                        assert {column: kept[key][column] for column in row} == row, member
    rows = json.loads(manage(env, "indicators", "--by", "manufacturer", "--json"))
    figures = [[row["group"], row["time_basis"], row["failures"], pytest.approx(row["hours"])] for row in rows]
    assert figures == json.loads((release / "figures.json").read_text())


def test_the_first_release_is_kept():
    assert "1.0.0" in [release.name for release in RELEASES]


@each_release
def test_its_data_folder_opens(release, tmp_path):
    with tarfile.open(release / "data-folder.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    env = environment(tmp_path)
    manage(env, "migrate")
    assert_whole(release, env, tmp_path)


@each_release
def test_its_backup_restores_into_postgresql(release, tmp_path):
    with postgres_database() as database:
        env = environment(tmp_path, DATABASE_URL=database)
        manage(env, "restore", release / "backup.zip")
        assert_whole(release, env, tmp_path)
