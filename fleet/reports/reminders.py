"""Reminding late ships: always in the product, and by e-mail where a mail server is set."""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta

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

logger = logging.getLogger(__name__)

REMIND_EVERY = timedelta(days=7)


def remind_late_ships() -> None:
    today = timezone.localdate()
    rows = receipts(reporting_ships(Ship.objects.all()), watched_quarters())
    missing = {(cell.ship.pk, cell.quarter.index) for row in rows for cell in row if cell.standing == Standing.MISSING}
    recent = Reminder.objects.filter(date__gt=today - REMIND_EVERY)
    Reminder.objects.bulk_create(
        [
            Reminder(ship_id=ship_id, quarter_index=index, date=today)
            for ship_id, index in sorted(missing - set(recent.values_list("ship", "quarter_index")))
        ],
        ignore_conflicts=True,
    )
    if settings.EMAIL_HOST:
        unsent: defaultdict[Ship, list[Reminder]] = defaultdict(list)
        for reminder in recent.filter(emailed=False).select_related("ship").order_by("quarter_index"):
            if (reminder.ship_id, reminder.quarter_index) in missing:
                unsent[reminder.ship].append(reminder)
        for ship, reminders in unsent.items():
            _email(ship, reminders)


def _email(ship: Ship, reminders: list[Reminder]) -> None:
    quarters = [Quarter(reminder.quarter_index) for reminder in reminders]
    if write_to(ship.crew.filter(role=Role.CREW), lambda: _letter(ship, quarters)):
        Reminder.objects.filter(pk__in=[reminder.pk for reminder in reminders]).update(emailed=True)


def write_to(users: QuerySet[User], letter: Callable[[], tuple[str, str]]) -> bool:
    """Send a subject and a body, to each user in their language. Returns whether anyone got it."""
    addresses: defaultdict[str, list[str]] = defaultdict(list)
    reachable = users.filter(is_active=True).exclude(email="")
    for language, address in reachable.order_by("pk").values_list("language", "email"):
        addresses[language or settings.LANGUAGE_CODE].append(address)
    sent = False
    for language, recipients in addresses.items():
        with translation.override(language):
            subject, body = letter()
        try:
            send_mail(subject, body, None, recipients)
        except (OSError, ValueError) as error:  # The next run tries again; the other letters need not wait.
            logger.warning("The letter “%s” could not be sent: %s", subject, error)
        else:
            sent = True
    return sent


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
