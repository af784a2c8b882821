"""A checked import against bare COPY of the same rows into the same tables, on PostgreSQL.

python -m benchmarks.importing postgres://postgres@127.0.0.1/postgres --ships 50
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

MANAGE = Path(__file__).parent.parent / "manage.py"
TABLES = ("register_position", "register_installation", "reports_hoursrecord", "reports_failureact")
SHIP = ("--sites", 0, "--items", 400, "--quarters", 40, "--rate-factor", 1.18)
LEAST_RATIO, MOST_MEGABYTES = 0.2, 1000


def checked_import(url: str, folder: Path, ships: int) -> float:
    """The seconds of the whole command, its start and its copy of the original files included."""

    def manage(*arguments: object) -> None:
        env = {**os.environ, "FLEET_DATA_DIR": str(folder), "DATABASE_URL": url, "REDIS_URL": ""}
        done = subprocess.run([sys.executable, MANAGE, *map(str, arguments)], env=env, capture_output=True, check=False)
        if done.returncode:
            raise SystemExit(done.stderr.decode())

    manage("migrate")
    manage("simulate_fleet", folder / "tables", "--ships", ships, *SHIP)
    started = time.perf_counter()
    manage("import_records", *(folder / "tables").iterdir())
    return time.perf_counter() - started


def bare_copy(url: str, folder: Path) -> tuple[float, int]:
    """Seconds and rows. The rows are those just imported, with their ids resolved, in COPY's own format."""
    with psycopg.connect(url) as database, database.cursor() as cursor:
        for table in TABLES:
            with cursor.copy(f"COPY {table} TO STDOUT") as copy, (folder / table).open("wb") as out:
                out.writelines(copy)
        cursor.execute(f"TRUNCATE {', '.join(TABLES)} CASCADE")
        database.commit()
        rows, started = 0, time.perf_counter()
        for table in TABLES:
            with cursor.copy(f"COPY {table} FROM STDIN") as copy, (folder / table).open("rb") as stream:
                while chunk := stream.read(2**20):
                    copy.write(chunk)
            rows += cursor.rowcount
            cursor.execute(f"ANALYZE {table}")  # As the import does, so that the keys are checked by index.
        database.commit()
        return time.perf_counter() - started, rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("server_url", help="where a scratch database may be created")
    parser.add_argument("--ships", type=int, default=50, help="of 400 items and 40 quarters each")
    options = parser.parse_args()
    name = f"fleet_benchmark_{uuid.uuid4().hex}"
    url = urlsplit(options.server_url)._replace(path=f"/{name}").geturl()
    with psycopg.connect(options.server_url, autocommit=True) as server, tempfile.TemporaryDirectory() as folder:
        server.execute(f"CREATE DATABASE {name}")
        try:
            checked = checked_import(url, Path(folder), options.ships)
            bare, rows = bare_copy(url, Path(folder))
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    for label, seconds in (("bare COPY", bare), ("import_records", checked)):
        print(f"{label:15} {rows} rows in {seconds:.1f} s, {rows / seconds:.0f} a second")
    print(f"ratio of speeds {bare / checked:.2f} (at least {LEAST_RATIO})")
    print(f"peak memory     {megabytes:.0f} MB (at most {MOST_MEGABYTES})")
    sys.exit(bare / checked < LEAST_RATIO or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    main()
