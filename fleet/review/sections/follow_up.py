"""Open defects, overdue actions, and what came of the findings."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.analysis import wording
from fleet.analysis.findings import findings_in, scan_pending
from fleet.analysis.models import Finding, Watch
from fleet.blocks.kinds import Block, Links
from fleet.register.money import company_currency
from fleet.reports.models import CorrectiveAction
from fleet.review.period import Period
from fleet.review.sections.parts import section, worst
from fleet.standby.outage_list import defect_table, open_defects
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
    items, of_findings = items_of(period.scope), findings_in(period.scope, WHOLE_FLEET, past=True).values("pk")
    actions = CorrectiveAction.objects.alias(item=Coalesce("act__component", "act__position")).filter(
        Q(item__in=items.values("pk")) | Q(finding__in=of_findings)
    )
    late = list(actions.filter(closed_on=None, due__lt=today).select_related("owner").order_by("due", "pk"))
    closed = actions.filter(closed_on__range=(period.start, period.end))
    oldest = list(open_defects(items))

    def age(day: date | None) -> int:
        return max((today - (day or today)).days, 0)

    said = [
        _("Defects not yet repaired on %(day)s: %(defects)s. Corrective actions overdue: %(actions)s.")
        % {"day": shown(today), "defects": whole(len(oldest)), "actions": whole(len(late))},
        _("Actions closed in the period: %(closed)s, of which late: %(late)s.")
        % {"closed": whole(closed.count()), "late": whole(closed.filter(closed_on__gt=F("due")).count())},
    ]
    ages = [
        (_("Defects not yet repaired"), [age(act.date) for act in oldest if act.date]),
        (_("Actions overdue"), [age(action.due) for action in late]),
    ]
    of_actions: list[Column[CorrectiveAction]] = [
        Column(_("Action"), lambda action: action.description[:200], link=lambda row: row.subject.get_absolute_url()),
        Column(_("Owner"), lambda action: str(action.owner)),
        Column(_("Days overdue"), lambda action: age(action.due), numeric=True),
    ]
    return [
        *section(_("Open defects and overdue actions"), _("ISM Code 9.2 and 10.2; TMSA 4"), *said),
        *([_by_age(ages)] if oldest or late else []),
        *worst(defect_table(oldest)),
        *worst(Table("actions", of_actions, late)),
        Links([(_("Corrective actions"), reverse("reporting:actions"))]),
    ]


def _done_about(finding: Finding) -> str:
    said = [
        f"{action.description[:200]}: {_outcome(action)}"
        for action in sorted(finding.actions.all(), key=lambda a: a.pk)
    ]
    return (
        " ".join(said) or finding.note[:200] or (_("Acknowledged.") if finding.acknowledged_at else _("Nothing yet."))
    )


def _outcome(action: CorrectiveAction) -> str:
    if not action.closed_on:
        return _("due on %(day)s.") % {"day": shown(action.due)}
    done = _("done on %(day)s.") % {"day": shown(action.closed_on)}
    return f"{done} {wording.watch_sentence(action.watch)}" if hasattr(action, "watch") else done


def _findings(period: Period) -> QuerySet[Finding]:
    """Those that stand today, and those that were acted on since the period began."""
    acted = Q(actions__closed_on__gte=period.start) | Q(actions__isnull=False, actions__closed_on=None)
    wanted = Finding.objects.filter(Q(current=True) | acted).values("pk")
    return findings_in(period.scope, WHOLE_FLEET, past=True).filter(pk__in=wanted)


def findings(period: Period) -> list[Block]:
    found, currency = list(_findings(period).prefetch_related("actions__watch")), company_currency()
    actions = [action for finding in found for action in finding.actions.all()]
    verdicts = Counter(action.watch.verdict for action in actions if hasattr(action, "watch"))
    standing = [finding for finding in found if finding.current and finding.kind != Finding.Kind.RECOVERED]
    untouched = sum(not (finding.acknowledged_at or finding.actions.all()) for finding in standing)
    said = [
        _("Findings that stand on %(day)s: %(all)d, of which nobody has answered %(untouched)d.")
        % {"day": shown(timezone.localdate()), "all": len(standing), "untouched": untouched},
        _("Actions that worked: %(worked)d; that did not: %(did_not_work)d; too early to tell: %(too_early)d.")
        % {verdict: verdicts[verdict] for verdict in Watch.Verdict.values}
        if verdicts
        else "",
        _("The latest records are being scanned for findings.") if scan_pending() else "",
    ]
    columns: list[Column[Finding]] = [
        Column(_("Finding"), wording.sentence, link=lambda finding: finding.get_absolute_url()),
        Column(_("Could be saved"), lambda finding: wording.saving(finding, currency) if finding.current else ""),
        Column(_("What was done"), _done_about),
    ]
    acted_first = sorted(found, key=lambda finding: not finding.actions.all())
    return [
        *section(_("Findings, and what came of them"), _("ISM Code 9.2 and 12; TMSA 4"), *said),
        *worst(Table("findings", columns, acted_first), most=max(12, len({action.finding_id for action in actions}))),
        Links([(_("Findings"), f"{reverse('analysis:findings')}?{period.scope.selection.query_string()}")]),
    ]
