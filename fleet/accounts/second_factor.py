"""A second factor for accounts with a password: codes from an authenticator app (RFC 6238), and recovery codes."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django_otp.oath import TOTP
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.web.numbers import shown

RECOVERY_CODES = 10


def is_on(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user).exists())


def is_required(user: User) -> bool:
    return user.role in settings.SECOND_FACTOR_ROLES


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


@transaction.atomic
def switch_on(user: User, key: str, code: str) -> list[str]:
    """Keep the hexadecimal `key` if `code` shows that the user's app has it. Returns the recovery codes."""
    User.objects.select_for_update().get(pk=user.pk)
    if is_on(user):
        raise ValidationError(_("The second factor is already set up."))
    code, clock = _plain(code), TOTP(bytes.fromhex(key))
    if not (code.isdecimal() and clock.verify(int(code), tolerance=1)):
        raise ValidationError(_("This code is wrong or already used. Check the phone's clock, and type the next one."))
    TOTPDevice.objects.create(user=user, name="app", key=key, last_t=clock.t())
    recovery = StaticDevice.objects.create(user=user, name="recovery codes")
    codes = [StaticToken.random_token() for _number in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=recovery, token=token) for token in codes)
    audit.record_second_factor(user, on=True, user=user)
    return codes


@transaction.atomic
def switch_off(account: User, *, user: User | None) -> None:
    StaticDevice.objects.filter(user=account).delete()
    if TOTPDevice.objects.filter(user=account).delete()[0]:
        audit.record_second_factor(account, on=False, user=user)


def verify(user: User, code: str) -> None:
    """Use a code up, or raise `ValidationError`. Each wrong one doubles the wait before the next try.

    Call it outside a transaction, which would forget the wrong try as it rolled back.
    """
    code = _plain(code)
    kind = TOTPDevice if code.isdecimal() and len(code) == 6 else StaticDevice
    with transaction.atomic():
        device = kind.objects.select_for_update().filter(user=user).first()
        allowed, why_not = device.verify_is_allowed() if device else (True, None)
        if device and allowed and device.verify_token(code):
            return
    if why_not:
        raise ValidationError(_("Too many wrong codes. Try again after %s.") % shown(why_not["locked_until"]))
    raise ValidationError(_("This code is wrong or already used. Check the phone's clock, and type the next one."))


def _plain(code: str) -> str:
    return "".join(code.split()).lower()
