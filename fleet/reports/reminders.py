"""Reminding late ships: always in the product, and by e-mail where a mail server is set."""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from smtplib import SMTPAuthenticationError

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Max, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from fleet.accounts.models import Role, User
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reports.models import Reminder
from fleet.reports.models.documents import report_number
from fleet.reports.receipts import Standing, due_date, receipts, reporting_ships, watched_quarters
from fleet.web.numbers import shown
from tasks.jobs import enqueue

logger = logging.getLogger(__name__)

REMIND_EVERY = timedelta(days=7)
MAIL_AGAIN_AFTER = timedelta(minutes=1)


class Post:
    """One run's letters. One that fails does not hold up the others, unless the server has refused the login."""

    def __init__(self) -> None:
        self.fault: Exception | None = None

    def write_to(self, users: QuerySet[User], letter: Callable[[], tuple[str, str]]) -> bool:
        """Send a subject and a body, to each user in their language. Returns whether anyone got it."""
        addresses: defaultdict[str, list[str]] = defaultdict(list)
        reachable = users.filter(is_active=True).exclude(email="")
        for language, address in reachable.order_by("pk").values_list("language", "email"):
            addresses[language or settings.LANGUAGE_CODE].append(address)
        sent = False
        for language, recipients in addresses.items():
            if isinstance(self.fault, SMTPAuthenticationError):  # A try for each letter could lock the mailbox.
                break
            with translation.override(language):
                subject, body = letter()
            try:
                send_mail(subject, body, None, recipients)
            except (OSError, ValueError) as error:
                logger.warning("The letter “%s” could not be sent: %s", subject, error)
                self.fault = error
            else:
                sent = True
        return sent

    def raise_fault(self) -> None:
        """So that the job is tried again, and in the end shown as failed."""
        if self.fault:
            raise self.fault


def _missing() -> set[tuple[int, int]]:
    rows = receipts(reporting_ships(Ship.objects.all()), watched_quarters())
    return {(cell.ship.pk, cell.quarter.index) for row in rows for cell in row if cell.standing == Standing.MISSING}


def _recent() -> QuerySet[Reminder]:
    return Reminder.objects.filter(date__gt=timezone.localdate() - REMIND_EVERY)


def remind_late_ships() -> None:
    today, missing, recent = timezone.localdate(), _missing(), _recent()
    Reminder.objects.bulk_create(
        [
            Reminder(ship_id=ship_id, quarter_index=index, date=today)
            for ship_id, index in sorted(missing - set(recent.values_list("ship", "quarter_index")))
        ],
        ignore_conflicts=True,
    )
    if _mail_unsent(missing).fault:
        enqueue("mail_reminders", delay=MAIL_AGAIN_AFTER)


def mail_again() -> None:
    _mail_unsent(_missing()).raise_fault()


def _mail_unsent(missing: set[tuple[int, int]]) -> Post:
    post, unsent = Post(), defaultdict[Ship, list[Reminder]](list)
    if settings.EMAIL_HOST:
        for reminder in _recent().filter(emailed=False).select_related("ship").order_by("quarter_index"):
            if (reminder.ship_id, reminder.quarter_index) in missing:
                unsent[reminder.ship].append(reminder)
    for ship, reminders in unsent.items():
        quarters = [Quarter(reminder.quarter_index) for reminder in reminders]
        if post.write_to(ship.crew.filter(role=Role.CREW), partial(_letter, ship, quarters)):
            Reminder.objects.filter(pk__in=[reminder.pk for reminder in reminders]).update(emailed=True)
    return post


def _letter(ship: Ship, quarters: list[Quarter]) -> tuple[str, str]:
    subject = _("%(ship)s: a technical report is overdue") % {"ship": " ".join(ship.name.split())}
    lines = [
        _("Technical report %(number)s was due on %(day)s and has not reached the office.")
        % {"number": report_number(quarter), "day": shown(due_date(quarter))}
        for quarter in quarters
    ]
    advice = _("Send it from your home page in Fleet Reliability, or send the quarter's workbook to the office.")
    return subject, "\n".join([*lines, "", advice, settings.PUBLIC_URL])


def last_reminders(quarters: Sequence[Quarter]) -> dict[tuple[int, int], date]:
    """The date of the latest reminder, by ship id and quarter index."""
    of_quarters = Reminder.objects.filter(quarter_index__in=[quarter.index for quarter in quarters])
    latest = of_quarters.values_list("ship", "quarter_index").annotate(Max("date"))
    return {(ship_id, index): day for ship_id, index, day in latest}
