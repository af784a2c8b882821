from datetime import timedelta

from django.utils import timezone

from fleet.accounts import passwords
from fleet.accounts.models import IdempotencyKey
from tasks.registry import job

KEEP_IDEMPOTENCY_KEYS = timedelta(days=30)  # A ship can be out of reach for weeks.


@job(every=timedelta(days=1))
def forget_idempotency_keys() -> None:
    IdempotencyKey.objects.filter(created_at__lt=timezone.now() - KEEP_IDEMPOTENCY_KEYS).delete()


@job()
def mail_reset_links(address: str, site: str, language: str) -> None:
    passwords.mail_reset_links(address, site, language)
