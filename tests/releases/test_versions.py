import hashlib
import json

from fleet.accounts import audit
from fleet.accounts.concurrency import _first_fields, version_of
from fleet.register.models import Installation


def test_a_field_added_since_the_first_release_changes_a_version_only_once_it_is_set(two_ships):
    unit = Installation.objects.first()
    as_released = audit.snapshot(unit)
    later = [
        field.name for field in unit._meta.concrete_fields if field.name not in _first_fields()["register.installation"]
    ]
    as_released = {name: value for name, value in as_released.items() if name not in later}
    digest = hashlib.sha256(json.dumps(as_released, sort_keys=True, default=str).encode()).hexdigest()[:16]
    assert version_of(unit) == digest
    unit.dates_estimated = True
    assert version_of(unit) != digest
