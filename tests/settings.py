"""The product's settings on a scratch folder. TEST_DATABASE_URL moves the suite to PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="fleet-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ.update(FLEET_DATA_DIR=_folder, DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""), REDIS_URL="")
os.environ.update(FLEET_PUBLIC_URL="", EMAIL_URL="")

from fleet.project.settings import *  # noqa: E402, F403
from fleet.project.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
API_REQUESTS_PER_MINUTE = 100_000
WHITENOISE_AUTOREFRESH = True

# A file, because threads cannot share a database in memory; a name of its own, so that runs can overlap.
if os.environ["DATABASE_URL"]:
    DATABASES["default"]["TEST"] = {"NAME": f"fleet_test_{os.getpid()}"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0
else:
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
