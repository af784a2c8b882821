"""The weekly mail of new findings, for those in the office who ask for it."""

from datetime import timedelta
from functools import partial

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.models import OFFICE, User
from fleet.analysis import wording
from fleet.analysis.findings import findings_for
from fleet.analysis.models import Finding, Subscription
from fleet.reports.reminders import Post

MAIL_EVERY = timedelta(days=7)
MOST_TOLD = 20


def subscribe(user: User, *, wanted: bool) -> None:
    if wanted:
        Subscription.objects.get_or_create(user=user)
    else:
        Subscription.objects.filter(user=user).delete()


def mail_new_findings() -> None:
    """At most one letter a week for each, and none without news."""
    if not settings.EMAIL_HOST:
        return
    now, post = timezone.now(), Post()
    due = Subscription.objects.filter(told_until__lte=now - MAIL_EVERY, user__is_active=True, user__role__in=OFFICE)
    for subscription in due.exclude(user__email="").select_related("user"):
        user = subscription.user
        new = findings_for(user).filter(
            current=True, first_found_at__gt=subscription.told_until, first_found_at__lte=now
        )
        if (found := list(new)) and post.write_to(User.objects.filter(pk=user.pk), partial(_letter, found)):
            Subscription.objects.filter(pk=subscription.pk).update(told_until=now)
    post.raise_fault()


def _letter(found: list[Finding]) -> tuple[str, str]:
    paragraphs = []
    for finding in (own for at, own in enumerate(found) if at < MOST_TOLD or own.critical):
        notes = [
            _("critical equipment") if finding.critical else "",
            str(finding.dataset or ""),
            wording.saving(finding),
        ]
        lines = [wording.sentence(finding), capfirst("; ".join(filter(None, notes)))]
        paragraphs.append("\n".join(filter(None, [*lines, settings.PUBLIC_URL + finding.get_absolute_url()])))
    closing = _("All findings are here, and so is the button that stops this mail:")
    paragraphs.append(f"{closing}\n{settings.PUBLIC_URL}{reverse('analysis:findings')}")
    return _("New findings in the fleet: %(count)d") % {"count": len(found)}, "\n\n".join(paragraphs)
