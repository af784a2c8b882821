"""Stand-by tests, gensets against their norms, and how complete the records are."""

from collections import Counter

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.analysis.pages.completeness import Completeness, completeness
from fleet.analysis.parameters import page_address
from fleet.blocks.kinds import Block, Links, Text
from fleet.gensets.checks import NormCheck
from fleet.gensets.norms import check_norms
from fleet.gensets.wording import evidence_text
from fleet.indicators.wording import mtbf_text
from fleet.review.period import Period
from fleet.review.sections.parts import not_yet_accepted, section, worst
from fleet.standby.figures import figures
from fleet.standby.schedule import done_late, items_of, overdue, overdue_table
from fleet.standby.wording import chance_text, figure_table, notes
from fleet.web.numbers import percent, shown, whole
from fleet.web.tables import Column, Table


def standby(period: Period) -> list[Block]:
    scope, items, day = period.scope, items_of(period.scope), min(period.end, timezone.localdate())
    overall, rows, late = figures(scope), figures(scope, "model"), overdue(items, day)
    said = [_("No tests or real demands are recorded for this selection.")]
    if overall and overall[0].chance:
        counts = {name: whole(number) for name, number in overall[0].record._asdict().items()}
        text = _("Tests and real demands: %(demands)s, of which %(failures)s failed, or %(chance)s.")
        said = [text % (counts | {"chance": chance_text(overall[0].chance)})]
    if items.filter(test_interval_days__isnull=False).exists():
        text = _("Tests done later than their interval: %(late)s. Items overdue on %(day)s: %(overdue)s.")
        done = done_late(items, period.start, period.end)
        said.append(text % {"late": whole(done), "day": shown(day), "overdue": whole(len(late))})
    else:
        said.append(_("No item has a test interval, so none can be shown as overdue."))
    return [
        *section(_("Stand-by tests"), _("ISM Code 10.3; TMSA 4A"), *said),
        *worst(figure_table(rows, _("Model"), pooled=False)),
        *(Text(note, "muted") for note in notes(scope, rows)),
        *worst(overdue_table(late)),
        Links([(_("Stand-by equipment"), page_address("standby", scope.selection))]),
        Text(_("Brackets hold two-sided 90 % bounds."), "method"),
    ]


def gensets(period: Period) -> list[Block]:
    title, clauses = _("Gensets against their norms"), _("ISM Code 10.3; the norms of GOST R 53176-2008 or the company")
    checks = [check for check in check_norms(period.scope) if check.hours]
    if not checks:
        return section(title, clauses, _("No genset has hours on record in the period."))
    verdicts = Counter(check.mtbf_verdict for check in checks)
    under = [check for check in checks if check.mtbf_verdict == "fails"]
    said = _(
        "Gensets that ran: %(all)d. Meeting their norm of hours between failures: %(meets)d; with no failure: "
        "%(clean)d; with no norm: %(none)d. Under it: %(under)d, and for %(shown)d of those by more than chance."
    ) % {
        "all": len(checks),
        "meets": verdicts["meets"],
        "clean": verdicts["no_failures"],
        "none": verdicts["no_norm"],
        "under": len(under),
        "shown": sum(check.mtbf_evidence == "shown_below" for check in under),
    }
    columns: list[Column[NormCheck]] = [
        Column(_("Genset"), lambda check: check.label),
        Column(_("Failures"), lambda check: check.failures, link=lambda check: check.url, numeric=True),
        Column(_("Hours between failures"), lambda check: mtbf_text(check.mtbf), numeric=True),
        Column(_("Norm, h"), lambda check: whole(check.norm.mtbf_hours if check.norm else None), numeric=True),
        Column(_("Evidence"), evidence_text),
    ]
    return [
        *section(title, clauses, said),
        *worst(Table("gensets", columns, sorted(under, key=lambda check: check.mtbf_evidence != "shown_below"))),
        Links([(_("Gensets"), page_address("gensets", period.scope.selection))]),
    ]


def records(period: Period) -> list[Block]:
    rows, failures = completeness(period.scope), period.fleet.failures
    counts = {"due": whole(sum(r.quarters_due for r in rows)), "missing": whole(sum(len(r.missing) for r in rows))}
    said = [_("Hours are missing for %(missing)s of the %(due)s quarters that the ships owe.") % counts]
    if failures.failures:
        shares = {
            "cause": sum(row.stated["cause"] for row in rows) / (sum(row.failures for row in rows) or 1),
            "cost": failures.costs / failures.failures,
            "off_hire": failures.off_hires / failures.failures,
        }
        text = _("Of the failures, %(cause)s state a cause, %(cost)s a cost and %(off_hire)s their off-hire.")
        said.append(text % {name: percent(round(share, 2)) for name, share in shares.items()})
    said.append(not_yet_accepted(period))
    if period.undated:
        said.append(_("Failures that cannot be dated, and so are in no period: %(count)d.") % {"count": period.undated})
    columns: list[Column[Completeness]] = [
        Column(_("Ship"), lambda row: row.ship.label, link=lambda row: row.records_url),
        Column(_("Quarters due"), lambda row: row.quarters_due, numeric=True),
        Column(_("Missing"), lambda row: len(row.missing), numeric=True),
        Column(_("Items with no hours"), lambda row: row.items_without_hours, numeric=True),
    ]
    return [
        *section(_("How complete the records are"), _("ISM Code 10.2"), *said),
        *worst(Table("completeness", columns, [row for row in rows if row.missing])),
        Links([(_("Data completeness"), page_address("completeness", period.scope.selection))]),
    ]
