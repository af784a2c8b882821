from django.apps import AppConfig
from django.db.backends.signals import connection_created

from fleet.database import postgresql, sqlite


class WebConfig(AppConfig):
    name = "fleet.web"

    def ready(self) -> None:
        connection_created.connect(sqlite.add_functions)
        connection_created.connect(postgresql.turn_off_compiling)
        sqlite.fold_case_in_lookups()
