"""The descriptions are read at once, and the commonest group of worn parts with no cause is given one."""

from collections import Counter

from fleet.accounts.models import Role
from fleet.demo.installation import Demo
from fleet.register.models import Code, CodeList
from fleet.texts.coding import NOT_ESTABLISHED, code_group
from fleet.texts.models import ActReading, Fault
from fleet.texts.reading import read_new_texts

NORMAL_WEAR = "610"


def populate(demo: Demo) -> None:
    read_new_texts()
    uncoded = ActReading.objects.filter(
        text__contains="worn", act__cause__code=NOT_ESTABLISHED, act__received_on=None, fault__isnull=False
    )
    for fault_id, _count in Counter(uncoded.order_by("act").values_list("fault", flat=True)).most_common(1):
        code_group(
            Fault.objects.get(pk=fault_id),
            list(uncoded.filter(fault=fault_id).values_list("act", flat=True)),
            cause=Code.objects.get(code_list=CodeList.CAUSE, code=NORMAL_WEAR),
            user=demo.users[Role.TECHNICAL],
        )
