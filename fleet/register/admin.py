from django.contrib import admin

from fleet.accounts.admin import AuditedAdmin
from fleet.register.models import Code, Dataset, EquipmentClass


@admin.register(EquipmentClass)
class EquipmentClassAdmin(AuditedAdmin):
    list_display = ("code", "name_en", "name_ru", "origin")
    list_filter = ("origin", "uncertain")
    search_fields = ("code", "name_en", "name_ru")
    autocomplete_fields = ("parent",)


@admin.register(Code)
class CodeAdmin(AuditedAdmin):
    list_display = ("code", "code_list", "name_en", "name_ru", "origin")
    list_filter = ("code_list", "origin", "uncertain")
    search_fields = ("code", "name_en", "name_ru")
    autocomplete_fields = ("parent",)


admin.site.register(Dataset, AuditedAdmin)
