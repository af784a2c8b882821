"""Django's admin edits the code lists, under the same audit trail and stale-edit guard as the pages."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as _auth_admin  # noqa: F401 - registers Group, which roles replace
from django.contrib.auth.models import Group
from django.db.models import Model
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_static import admin as static_admin
from django_otp.plugins.otp_totp import admin as totp_admin

from fleet.accounts import audit
from fleet.accounts.access import signed_in
from fleet.accounts.concurrency import VersionedForm

admin.site.site_header = admin.site.site_title = "Fleet Reliability"
admin.site.index_title = _("Code lists")
admin.site.enable_nav_sidebar = False
admin.site.unregister(Group)
admin.site.unregister([static_admin.StaticDevice, totp_admin.TOTPDevice])  # Their pages would show users' keys.


class AuditedAdmin(admin.ModelAdmin[Any]):
    actions = None  # Bulk actions would bypass the audit trail.
    form = VersionedForm

    def get_fields(self, request: HttpRequest, obj: Model | None = None) -> Any:
        fields = list(super().get_fields(request, obj))
        return fields if "version" in fields else [*fields, "version"]

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        record = super().get_object(request, object_id, from_field) if object_id.isdecimal() else None
        if record is not None and request.method == "POST":
            # The admin validates and saves in one transaction; the lock makes that one step.
            return self.model._base_manager.select_for_update().filter(pk=record.pk).first()
        return record

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        audit.save(obj, user=signed_in(request))

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        audit.delete(obj, user=signed_in(request))
