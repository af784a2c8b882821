from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    CREW = "crew", _("crew")
    TECHNICAL = "technical", _("technical department")
    MANAGER = "manager", _("manager")
    ADMINISTRATOR = "administrator", _("administrator")


EVERYONE = frozenset(Role)
ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})
EDITORS = ADMINISTRATORS | {Role.TECHNICAL}
OFFICE = EDITORS | {Role.MANAGER}
REPORTERS = EDITORS | {Role.CREW}


def languages() -> list[tuple[str, str]]:
    return list(settings.LANGUAGES)


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.CREW)
    ships = models.ManyToManyField(
        "register.Ship",
        verbose_name=_("ships"),
        blank=True,
        related_name="crew",
        help_text=_("Crew see only these ships. The other roles see the whole fleet."),
    )
    language = models.CharField(
        _("language"), max_length=10, blank=True, choices=languages, help_text=_("If empty, the browser's language.")
    )
    oidc_subject = models.CharField(_("identity at the sign-in provider"), max_length=255, blank=True, editable=False)

    def save(self, *args: Any, **kwargs: Any) -> None:
        # The role is the one source of rights; `createsuperuser` knows only the flag.
        if self._state.adding and self.is_superuser:
            self.role = Role.ADMINISTRATOR
        self.is_staff = self.is_superuser = self.role == Role.ADMINISTRATOR
        super().save(*args, **kwargs)


class ApiToken(models.Model):
    """Acts as its user. Only a digest is kept, so a copy of the database gives no token away."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100, help_text=_("What will use it."))
    prefix = models.CharField(_("starts with"), max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(_("read only"), default=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    expires = models.DateField(_("valid until"), null=True, blank=True, help_text=_("If empty, until it is revoked."))
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True, editable=False)
    last_used = models.DateField(_("last used"), null=True, blank=True, editable=False)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @property
    def valid(self) -> bool:
        return self.revoked_at is None and (self.expires is None or timezone.now().date() <= self.expires)


class IdempotencyKey(models.Model):
    """The answer to a POST, kept so that repeating the request does no harm."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    answer = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_per_key")]


class AuditEntry(models.Model):
    """Who changed what and when. A row that an import created names that import instead."""

    class Action(models.TextChoices):
        CREATED = "created", _("created")
        CHANGED = "changed", _("changed")
        DELETED = "deleted", _("deleted")

    ship_path: ClassVar[str] = "ship"

    at = models.DateTimeField(_("time"), default=timezone.now, db_index=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    action = models.CharField(_("action"), max_length=10, choices=Action)
    model = models.CharField(max_length=100)
    object_id = models.BigIntegerField()
    label = models.TextField(_("record"))
    ship = models.ForeignKey(
        "register.Ship", models.DO_NOTHING, null=True, blank=True, db_constraint=False, related_name="+"
    )
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    reason = models.TextField(_("reason"), blank=True)
    import_id = models.BigIntegerField(null=True, blank=True, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["model", "object_id"])]
