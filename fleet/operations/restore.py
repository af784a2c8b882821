"""Restoring a backup: into the schema that it was made with, and then migrated to today's."""

import json
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from django.apps.registry import Apps
from django.conf import settings
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model
from django.db.models.functions import Greatest
from django.utils.translation import gettext as _

from fleet.accounts.models import AuditEntry, User
from fleet.database.bulk import insert_rows
from fleet.operations.archive import FILES, BackupError, Manifest, kept_models, table_member, verified_manifest
from fleet.register.changes import mark_changed
from fleet.register.models import Part, Ship, ShipVersion

SIGNS_OF_USE = (User, Ship, Part, AuditEntry)


def restore_backup(path: Path, progress: Callable[[str], None] = lambda message: None) -> Manifest:
    """Raises `BackupError`, having changed nothing, if the backup is damaged or the database is in use."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError) as error:
        raise BackupError(_("This file is not a backup, or it is cut short.")) from error
    with archive:
        _refuse_if_in_use()
        progress(_("Checking the backup…"))
        manifest = verified_manifest(archive)
        if not set(manifest.migrations) <= set(MigrationExecutor(connection).loader.disk_migrations):
            raise BackupError(_("This backup comes from a later release. Upgrade the product to read it."))
        progress(_("Restoring…"))
        try:
            with connection.constraint_checks_disabled(), transaction.atomic():
                _load_tables(archive, manifest, _schema_of(manifest))
                _unpack_files(archive, manifest)
        except (DatabaseError, FieldDoesNotExist, ValidationError, KeyError, ValueError) as error:
            raise BackupError(_("The backup could not be loaded: %s") % error) from error
    call_command("migrate", verbosity=0, skip_checks=True)
    with transaction.atomic():
        mark_changed(Ship.objects.values_list("pk", flat=True))
        # The cache may outlast a restore, and knows other records by the versions that followed the backup's.
        ShipVersion.objects.update(changed=Greatest("changed", int(time.time())))
    return manifest


def holds_data() -> bool:
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model._base_manager.exists() for model in SIGNS_OF_USE)


def _refuse_if_in_use() -> None:
    if holds_data():
        raise BackupError(_("This installation already holds data. Restore into a new data folder or database."))


def _schema_of(manifest: Manifest) -> Apps:
    """Bring the unused database to the backup's migrations, and give the models as they were then."""
    executor = MigrationExecutor(connection)
    if not set(executor.loader.applied_migrations) <= set(manifest.migrations):
        with connection.schema_editor() as editor:
            for table in connection.introspection.django_table_names(only_existing=True):
                editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
        executor.recorder.flush()
        executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in everything if (step[0].app_label, step[0].name) in manifest.migrations]
    return executor.migrate(None, plan=plan).apps


def _load_tables(archive: zipfile.ZipFile, manifest: Manifest, apps: Apps) -> None:
    models = kept_models(apps)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # A migration that adds a foreign key leaves it immediate.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for model in models:  # `migrate` may have put in code lists, which the backup has under its own ids.
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for model in models:
            if table_member(model) not in manifest.digests:
                raise BackupError(_("The backup is damaged at %s.") % table_member(model))
            with archive.open(table_member(model)) as member:
                columns = json.loads(member.readline())
                insert_rows(model, columns, _rows(model, columns, member))
        connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def _rows(model: type[Model], columns: list[str], lines: IO[bytes]) -> Iterator[list[Any]]:
    fields: list[Any] = [model._meta.get_field(name) for name in columns]
    database = connections["default"]
    for line in lines:
        yield [
            None if value is None else field.get_db_prep_save(field.to_python(value), database)
            for field, value in zip(fields, json.loads(line), strict=True)
        ]


def _unpack_files(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    for name in manifest.files:
        path = Path(settings.MEDIA_ROOT) / name.removeprefix(FILES)
        path.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(name) as member, path.open("wb") as file:
            shutil.copyfileobj(member, file)
