from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group
from django.db.models import Model
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from fleet.accounts import audit
from fleet.accounts.access import signed_in
from fleet.accounts.models import User

admin.site.site_header = admin.site.site_title = "Fleet Reliability"
admin.site.index_title = _("Administration")
admin.site.unregister(Group)


class AuditedAdmin(admin.ModelAdmin[Any]):
    actions = None  # Bulk actions would bypass the audit trail.

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        audit.save(obj, user=signed_in(request))

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        audit.delete(obj, user=signed_in(request))


@admin.register(User)
class UserAdmin(AuditedAdmin, DjangoUserAdmin[User]):
    list_display = ("username", "first_name", "last_name", "role", "is_active")
    list_filter = ("role", "is_active")
    filter_horizontal = ("ships",)
    fieldsets = (
        (None, {"fields": ("username", "password", "first_name", "last_name", "email")}),
        (_("Rights"), {"fields": ("role", "ships", "is_active")}),
    )
