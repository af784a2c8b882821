"""The backup file: a ZIP of a manifest, a JSON line for each table row, and the attachments."""

import base64
import hashlib
import json
import zipfile
import zlib
from dataclasses import asdict, dataclass, field
from datetime import date, time, timedelta
from typing import Any

from django.apps.registry import Apps
from django.db.models import Field, Model
from django.utils.duration import duration_iso_string
from django.utils.translation import gettext as _

FORMAT_VERSION = 1
MANIFEST, TABLES, FILES = "manifest.json", "tables/", "files/"
# Sign-ins end with the old installation, and rollups and extracts are computed again.
NOT_KEPT = ("sessions", "rollups", "indicators")


class BackupError(Exception):
    pass


@dataclass
class Manifest:
    created: str
    migrations: list[tuple[str, str]]  # the schema that the rows fit
    format: int = FORMAT_VERSION
    rows: dict[str, int] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)  # SHA-256 by member

    @property
    def files(self) -> list[str]:
        return [name for name in self.digests if name.startswith(FILES)]

    def summary(self) -> dict[str, object]:
        return {
            "format": self.format,
            "created": self.created,
            "rows": sum(self.rows.values()),
            "files": len(self.files),
        }

    def write(self, archive: zipfile.ZipFile) -> None:
        archive.writestr(MANIFEST, json.dumps(asdict(self), indent=1))


def kept_models(apps: Apps) -> list[type[Model]]:
    models = apps.get_models(include_auto_created=True)
    return [m for m in models if m._meta.app_label not in NOT_KEPT and m._meta.managed and not m._meta.proxy]


def stored_fields(model: type[Model]) -> "list[Field[Any, Any]]":
    return [column for column in model._meta.local_fields if not column.generated]


def table_member(model: type[Model]) -> str:
    return f"{TABLES}{model._meta.db_table}.jsonl"


def encode(value: object) -> str:
    """What JSON has no type for, in the form that the field's `to_python` reads back."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value)


def verified_manifest(archive: zipfile.ZipFile) -> Manifest:
    """Read every member through, so that damage shows before anything is changed."""
    name = MANIFEST
    try:
        content = json.loads(archive.read(MANIFEST))
        if content["format"] > FORMAT_VERSION:
            raise BackupError(_("This backup has format %s. Upgrade the product to read it.") % content["format"])
        manifest = Manifest(**{**content, "migrations": [(app, step) for app, step in content["migrations"]]})
        for name, digest in manifest.digests.items():
            with archive.open(name) as member:
                whole = hashlib.file_digest(member, "sha256").hexdigest() == digest  # type: ignore[call-overload]
            if not whole or not _stays_inside(name):
                raise ValueError(name)
    except (KeyError, TypeError, ValueError, EOFError, RuntimeError, OSError, zipfile.BadZipFile, zlib.error) as error:
        raise BackupError(_("The backup is damaged at %s.") % name) from error
    return manifest


def _stays_inside(name: str) -> bool:
    parts = name.split("/")
    return "" not in parts and ".." not in parts and "\\" not in name
