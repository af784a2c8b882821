"""What a measurement must satisfy, whether it is typed or imported."""

from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.register.names import name_key
from fleet.reports.ledger import Ledger
from fleet.reports.models import Measurement


def identity(measurement: Measurement) -> tuple[object, ...]:
    """A point may be measured twice on one day: the old part, and the new one."""
    return measurement.date, name_key(measurement.quantity), name_key(measurement.point), measurement.renewed


def measurement_fault(new: Measurement, ledger: Ledger, others: Iterable[Measurement]) -> tuple[str, str] | None:
    """The field and the cause. `others` are those of the same position."""
    if new.date > timezone.localdate() + timedelta(days=1):  # A ship's day may be ahead of UTC.
        return "date", _("This date is in the future.")
    if not ledger.candidates(new.date, None):
        return "date", _("No unit filled this position on that day.")
    for other in others:
        alike = name_key(other.quantity) == name_key(new.quantity)
        if alike and new.units and name_key(other.units) not in ("", name_key(new.units)):
            return "units", _("This quantity is recorded in %(units)s on this item.") % {"units": other.units}
    return None
