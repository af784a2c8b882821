"""The sections of a finding's page."""

from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import EDITORS, OFFICE, User
from fleet.analysis import explaining, wording
from fleet.analysis.faults import page as faults
from fleet.analysis.faults.excess import excess_blocks
from fleet.analysis.findings import selection_of
from fleet.analysis.models import Finding, Watch
from fleet.analysis.verdicts import luck
from fleet.blocks.kinds import Block, Facts, Links, Text, heading
from fleet.reporting.office.columns import action_columns
from fleet.rollups.scope import resolve
from fleet.web.numbers import shown, whole
from fleet.web.tables import Table

Kind = Finding.Kind


def _pages(finding: Finding, user: User) -> list[Block]:
    """Ways to the pages of what the finding is about."""
    unit = finding.installation
    model = unit.model if unit else finding.model
    makes = [model.manufacturer if model else finding.manufacturer, model] if user.role in OFFICE else []
    links = [(finding.ship.label, finding.ship.get_absolute_url())] if finding.ship else []
    links += [(str(own), own.get_absolute_url()) for own in (unit.position if unit else None, *makes) if own]
    return [Links(links)]


def _figures(finding: Finding, user: User) -> list[Block]:
    saving, valued = wording.saving(finding), finding.details.get("off_hires_valued")
    if saving and valued:
        saving += "; " + gettext("failures whose off-hire is valued in it: %(count)s") % {"count": whole(valued)}
    pairs = [
        (_("Could be saved"), capfirst(saving)),
        (_("Failures"), whole(finding.failures)),
        (_("Loss"), capfirst(wording.cost(finding)) if finding.excess_failures else ""),
        (_("How sure"), capfirst(luck(finding.p_value))),
        (_("First found"), shown(finding.first_found_at)),
    ]
    methods = [
        wording.METHODS[Kind(finding.kind)],
        wording.ALLOWED_FOR if finding.kind in wording.ADJUSTED else "",
        wording.EXCESS if saving else "",
    ]
    return [Facts([pair for pair in pairs if pair[1]]), *(Text(text, "method") for text in methods if text)]


def _allowances(finding: Finding, user: User) -> list[Block]:
    blocks = explaining.steps_blocks(finding.details.get("steps", {}))
    if finding.kind == Kind.SHIP and finding.details.get("serious_checked") is False:
        unchecked = _(
            "The records do not tell serious failures from minor ones, so this ship may simply report more fully. "
            "Have the consequence of each failure stated."
        )
        blocks.append(Text(unchecked, "warning"))
    return blocks


def _faults(finding: Finding, user: User) -> list[Block]:
    if finding.kind in (Kind.RECOVERED, Kind.UNDER_REPORTING):
        return []
    try:
        scope = resolve(selection_of(finding).where({"from": finding.since}), user)
    except ValidationError:  # What an old finding names may be gone.
        return []
    worse = finding.current and finding.kind in (*wording.ADJUSTED, Kind.RECENT_CHANGE)
    return faults.section(scope, excess_blocks(scope) if worse else [])


def _actions(finding: Finding, user: User) -> list[Block]:
    if user.role not in OFFICE:
        return []
    actions = list(finding.actions.select_related("owner").order_by("due", "pk"))
    blocks: list[Block] = [heading(_("Corrective actions"))]
    for watch in Watch.objects.filter(action__finding=finding).select_related("action").order_by("pk"):
        text = f"“{watch.action.description}”: {wording.watch_sentence(watch)}"
        blocks.append(Text(text, "warning" if watch.verdict == Watch.Verdict.DID_NOT_WORK else "plain"))
    if actions:
        blocks += [Table("actions", action_columns(user), actions, plain=True), Text(wording.WATCHING, "method")]
    else:
        blocks.append(Text(_("None yet. Once one is done, the later records show whether it has worked.")))
    if user.role in EDITORS:
        blocks.append(Links([(_("Open a corrective action"), reverse("analysis:finding-action", args=[finding.pk]))]))
    return blocks


SECTIONS: list[Callable[[Finding, User], list[Block]]] = [_figures, _pages, _faults, _allowances, _actions]


def blocks(finding: Finding, user: User) -> list[Block]:
    return [block for section in SECTIONS for block in section(finding, user)]
