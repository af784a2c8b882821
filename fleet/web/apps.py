from django.apps import AppConfig
from django.db.backends.signals import connection_created

from fleet.database import sqlite


class WebConfig(AppConfig):
    name = "fleet.web"

    def ready(self) -> None:
        connection_created.connect(sqlite.add_functions)
        sqlite.fold_case_in_lookups()
