from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _

from fleet.gensets.reference_data import load_norms


class GensetsConfig(AppConfig):
    name = "fleet.gensets"
    verbose_name = _("Gensets")

    def ready(self) -> None:
        post_migrate.connect(load_norms, sender=self)
