from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _

from fleet.register.reference_data import load_code_lists


class RegisterConfig(AppConfig):
    name = "fleet.register"
    verbose_name = _("Register")

    def ready(self) -> None:
        post_migrate.connect(load_code_lists, sender=self)
