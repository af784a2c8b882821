"""Writing the plain records: parts, terms, fittings, needs, changes to the fleet, schedules and resources."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.equipment import services
from fleet.register.models import Part
from fleet.register.names import name_key
from fleet.spares.stores import mark_changed


@transaction.atomic
def save(record: Model, *, user: User | None, version: str | None = None, reason: str = "") -> None:
    mark_changed(getattr(record, "store", None))
    if isinstance(record, Part):
        twins = Part.objects.filter(key=name_key(record.name), part_number=record.part_number)
        if twins.exclude(pk=record.pk).exists():
            raise ValidationError({"name": _("This part is already in the catalogue.")})
    services.save(record, user=user, version=version, reason=reason)


@transaction.atomic
def delete(record: Model, *, user: User | None) -> None:
    mark_changed(getattr(record, "store", None))
    services.delete(record, user=user)
