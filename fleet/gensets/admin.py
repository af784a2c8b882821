from django.contrib import admin

from fleet.accounts.admin import AuditedAdmin
from fleet.gensets.models import GensetNorm

admin.site.register(GensetNorm, AuditedAdmin)
