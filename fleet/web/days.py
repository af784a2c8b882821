"""The server keeps UTC, and its users' calendars do not."""

from datetime import date, timedelta

from django.utils import timezone

FURTHEST_AHEAD = timedelta(hours=14)


def latest_today() -> date:
    """The latest date that is today somewhere. Only a date after it is in the future for every user."""
    return (timezone.now() + FURTHEST_AHEAD).date()
