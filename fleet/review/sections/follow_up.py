"""Open defects, overdue actions, and what came of the findings."""

from collections.abc import Sequence
from datetime import date

from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.blocks.kinds import Block
from fleet.reports.models import CorrectiveAction, FailureAct
from fleet.review.period import Period
from fleet.review.sections.parts import section, worst
from fleet.rollups.models import Counting
from fleet.standby.schedule import items_of
from fleet.web.numbers import shown, whole
from fleet.web.tables import Column, Table

AGES = (30, 90, 365)  # days


def _by_age(rows: Sequence[tuple[str, list[int]]]) -> Table[tuple[str, list[int]]]:
    def column(heading: str, least: int, most: float) -> Column[tuple[str, list[int]]]:
        return Column(heading, lambda row: sum(least <= age <= most for age in row[1]), numeric=True)

    bands = zip((0, *(age + 1 for age in AGES)), AGES, strict=False)
    columns = [
        Column[tuple[str, list[int]]](_("Age, days"), lambda row: row[0]),
        *(column(f"{least}–{most}", least, most) for least, most in bands),
        column(f"> {AGES[-1]}", AGES[-1] + 1, float("inf")),
    ]
    return Table("ages", columns, rows, plain=True)


def open_work(period: Period) -> list[Block]:
    today = timezone.localdate()
    facts = period.so_far().facts().exclude(counting=Counting.RULED_OUT)
    defects = FailureAct.objects.filter(pk__in=facts.values("act"), times_expected=True, date__isnull=False)
    actions = actions_of(period)
    late = list(actions.filter(closed_on=None, due__lt=today, due__lte=period.end).order_by("due", "pk"))
    closed = actions.filter(closed_on__range=(period.start, period.end))
    oldest = list(defects.select_related("position__ship", "component__ship").order_by("date", "pk"))

    def age(day: date | None) -> int:
        return max((today - (day or today)).days, 0)

    said = [
        _(
            "Of what arose or fell due by the end of the period, this is still open on %(day)s. Defects not yet "
            "repaired: %(defects)s. Corrective actions overdue: %(actions)s."
        )
        % {"day": shown(today), "defects": whole(len(oldest)), "actions": whole(len(late))},
        _("Actions closed in the period: %(closed)s, of which late: %(late)s.")
        % {"closed": whole(closed.count()), "late": whole(closed.filter(closed_on__gt=F("due")).count())},
    ]
    ages = [
        (_("Defects not yet repaired"), [age(act.date) for act in oldest]),
        (_("Actions overdue"), [age(action.due) for action in late]),
    ]
    of_defects: list[Column[FailureAct]] = [
        Column(_("Item"), lambda act: str(act.component or act.position), link=lambda act: act.get_absolute_url()),
        Column(_("Defect"), lambda act: act.description[:200] or act.part),
        Column(_("Age, days"), lambda act: age(act.date), numeric=True),
    ]
    of_actions: list[Column[CorrectiveAction]] = [
        Column(_("Action"), lambda action: action.description[:200], link=lambda row: row.subject.get_absolute_url()),
        Column(_("Owner"), lambda action: str(action.owner)),
        Column(_("Days overdue"), lambda action: age(action.due), numeric=True),
    ]
    return [
        *section(_("Open defects and overdue actions"), _("ISM Code 9.2 and 10.2; TMSA 4"), *said),
        *([_by_age(ages)] if oldest or late else []),
        *worst(Table("defects", of_defects, oldest)),
        *worst(Table("actions", of_actions, late)),
    ]


def actions_of(period: Period) -> QuerySet[CorrectiveAction]:
    items = items_of(period.scope)
    return CorrectiveAction.objects.filter(Q(act__position__in=items) | Q(act__component__in=items))
