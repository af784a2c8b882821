from typing import Any, ClassVar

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


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.CREW)
    ships = models.ManyToManyField(
        "register.Ship",
        verbose_name=_("ships"),
        blank=True,
        related_name="crew",
        help_text=_("Crew see only these ships. The other roles see the whole fleet."),
    )

    def save(self, *args: Any, **kwargs: Any) -> None:
        # The role is the one source of rights; `createsuperuser` knows only the flag.
        if self._state.adding and self.is_superuser:
            self.role = Role.ADMINISTRATOR
        self.is_staff = self.is_superuser = self.role == Role.ADMINISTRATOR
        super().save(*args, **kwargs)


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
