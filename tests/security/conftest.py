"""The demo, with markup in every name and one more ship, for the tests that go over the whole product."""

import gc

import pytest
from django.apps import apps
from django.db import models, transaction
from django.db.models.functions import Concat
from django.test import override_settings
from django.utils import timezone

from fleet.accounts.models import Role, User
from fleet.demo.installation import CREW_SHIP, install_demo
from fleet.methods.quarters import Quarter
from fleet.register.changes import mark_changed
from fleet.register.models import Manufacturer, Ship
from fleet.register.names import KeyField, name_key
from tasks.embedded import run_due_jobs
from tasks.models import Job
from tests.security.routes import MARKUP, Installation
from tests.support import load

FREE_TEXT = {
    *("name", "tag", "title", "description", "note", "remarks", "reason", "label", "work", "purpose"),
    *("part", "part_name", "serial", "country", "yard", "conclusion"),
}


@pytest.fixture(scope="module")
def whole_demo(django_db_setup, django_db_blocker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    with django_db_blocker.unblock(), override_settings(DATA_DIR=folder, MEDIA_ROOT=folder), transaction.atomic():
        install_demo()
        secrets = [*Ship.objects.values_list("name", flat=True), *Manufacturer.objects.values_list("name", flat=True)]
        ship = Ship.objects.get(name=CREW_SHIP)
        outsider = _crew_of_another_ship(ship.dataset)
        _append_markup()
        run_due_jobs()
        Job.objects.update(due_at=timezone.now())  # The fleet-wide jobs wait a little for further changes.
        run_due_jobs()
        gc.freeze()  # Or the collector walks all that is loaded, again and again, over thousands of requests.
        yield Installation({user.username: user for user in User.objects.all()}, outsider, ship, secrets)
        gc.unfreeze()
        transaction.set_rollback(True)


def _crew_of_another_ship(dataset):
    """Her ship has records of its own, so that no page can get by with "no data"."""
    quarter = Quarter.containing(timezone.now()) - 2
    load(
        equipment="""
            ship,tag,class_code,manufacturer,model,installed,engine_type,power_kw
            Outsider,DG1,231,Outmotor,O1,2020-01-01,diesel,400
            Outsider,P1,242,Outpump,O2,2020-01-01,,
        """,
        hours=f"ship,tag,quarter,hours\nOutsider,DG1,{quarter},2000\nOutsider,P1,{quarter},1000",
        failures=f"ship,tag,date,part\nOutsider,DG1,{quarter.end},Governor\nOutsider,P1,{quarter.end},Impeller",
    )
    ship = Ship.objects.get(name="Outsider")
    Ship.objects.filter(pk=ship.pk).update(dataset=dataset)
    mark_changed([ship.pk])
    user = User.objects.create_user("outsider", role=Role.CREW)
    user.ships.add(ship)
    return user


def _append_markup():
    for model in apps.get_models():
        if not model.__module__.startswith("fleet.") or model._meta.app_label == "rollups":
            continue
        fields = model._meta.concrete_fields
        for field in fields:
            if field.name in FREE_TEXT and isinstance(field, models.CharField | models.TextField) and not field.choices:
                keys = [key.name for key in fields if isinstance(key, KeyField) and key.source == field.name]
                endings = {field.name: MARKUP, **dict.fromkeys(keys, name_key(MARKUP))}
                model._base_manager.exclude(**{field.name: ""}).update(
                    **{name: Concat(name, models.Value(end), output_field=field) for name, end in endings.items()}
                )
