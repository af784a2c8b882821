"""Columns that the office's tables of acts and of corrective actions share."""

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.reporting.facts import form_name
from fleet.reports.decisions import may_close
from fleet.reports.models import CorrectiveAction, FailureAct
from fleet.web.numbers import shown
from fleet.web.tables import Column

OF_AN_ACT = ("position__ship", "symptom")


def act_name(act: FailureAct) -> str:
    name = f"{form_name(act)} {act.number}".strip()
    return _("%(act)s, revision %(number)d") % {"act": name, "number": act.revision} if act.revision > 1 else name


def act_columns() -> list[Column[FailureAct]]:
    def trouble(act: FailureAct) -> str:
        return ": ".join(filter(None, [act.part, act.symptom.name if act.symptom else act.description[:80]]))

    return [
        Column(_("Act"), act_name, link=FailureAct.get_absolute_url, order_by="number"),
        Column(_("Ship"), lambda act: act.position.ship.label, order_by="position__ship__key"),
        Column(_("Item"), lambda act: f"{act.position.tag} {act.position.name}".strip(), order_by="position__key"),
        Column(_("Date"), lambda act: act.date, order_by="date"),
        Column(_("What happened"), trouble),
    ]


def action_columns(viewer: User) -> list[Column[CorrectiveAction]]:
    def state(action: CorrectiveAction) -> str:
        if action.closed_on:
            return _("closed on %(day)s") % {"day": shown(action.closed_on)}
        return _("overdue") if action.overdue else _("still open")

    def closing(action: CorrectiveAction) -> str | None:
        allowed = not action.closed_on and may_close(action, viewer)
        return reverse("reporting:action-close", args=[action.pk]) if allowed else None

    return [
        Column(_("What is to be done"), lambda action: action.description),
        Column(_("Status"), state, tone=lambda a: "good" if a.closed_on else "bad" if a.overdue else ""),
        Column(_("Owner"), lambda a: a.owner.get_full_name() or a.owner.username, order_by="owner__username"),
        Column(_("Due"), lambda action: action.due, order_by="due"),
        Column(
            _("Outcome"),
            lambda action: action.outcome,
            lambda action: _("Close it…") if closing(action) else shown(action.outcome),
            link=closing,
        ),
    ]
