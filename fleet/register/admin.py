from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from fleet.accounts.admin import AuditedAdmin
from fleet.register.models import Code, Dataset, EquipmentClass


class CodedAdmin(AuditedAdmin):
    """An entry that ships with the product keeps its code and stays, or the next upgrade would add it again."""

    search_fields = ("code", "name_en", "name_ru")
    autocomplete_fields = ("parent",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [name for name in ("code", "code_list") if _shipped(obj) and hasattr(obj, name)]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not _shipped(obj) and super().has_delete_permission(request, obj)


def _shipped(entry: Any) -> bool:
    return entry is not None and entry.origin != entry.Origin.COMPANY


@admin.register(EquipmentClass)
class EquipmentClassAdmin(CodedAdmin):
    list_display = ("code", "name_en", "name_ru", "origin")
    list_filter = ("origin", "uncertain")


@admin.register(Code)
class CodeAdmin(CodedAdmin):
    list_display = ("code", "code_list", "name_en", "name_ru", "origin")
    list_filter = ("code_list", "origin", "uncertain")


admin.site.register(Dataset, AuditedAdmin)
