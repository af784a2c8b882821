"""The weekly mail of new findings, for those in the office who ask for it."""

import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.models import OFFICE, User
from fleet.analysis import wording
from fleet.analysis.findings import findings_for
from fleet.analysis.models import Finding, Subscription

logger = logging.getLogger(__name__)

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
    now = timezone.now()
    due = Subscription.objects.filter(told_until__lte=now - MAIL_EVERY, user__is_active=True, user__role__in=OFFICE)
    for subscription in due.exclude(user__email="").select_related("user"):
        user = subscription.user
        new = findings_for(user).filter(
            current=True, first_found_at__gt=subscription.told_until, first_found_at__lte=now
        )
        if not (found := list(new)):
            continue
        with translation.override(user.language or settings.LANGUAGE_CODE):
            subject, body = _letter(found)
        try:
            send_mail(subject, body, None, [user.email])
        except (OSError, ValueError) as error:  # The next day's run tries again; the others need not wait.
            logger.warning("The findings could not be sent to %s: %s", user, error)
        else:
            Subscription.objects.filter(pk=subscription.pk).update(told_until=now)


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
