"""What an import left in the database, in plain values."""

import pytest

from fleet.exchange.importing import import_records
from fleet.exchange.result import ImportRefused
from fleet.reports.models import FailureAct, HoursRecord

EQUIPMENT = "ship,tag,class_code\nA,DG1,231\nA,DG2,231"


def given(*contents, **options):
    """Import texts or workbooks, named 1, 2 and so on."""
    files = [(str(n), own.encode() if isinstance(own, str) else own) for n, own in enumerate(contents, 1)]
    return import_records(files, **options)


def refused(*contents, **options):
    with pytest.raises(ImportRefused) as refusal:
        given(*contents, **options)
    return refusal.value.result


def periods():
    rows = HoursRecord.objects.order_by("position__tag", "start").values_list("position__tag", "start", "end", "hours")
    return [(tag, str(start), str(end), hours) for tag, start, end, hours in rows]


def acts(*fields):
    return list(FailureAct.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))
