from typing import Any

from django.core.management.base import CommandError

from fleet.project import catalogue
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "For developers: bring the Russian catalogue up to date with the source, and compile it."
    example = "translations"
    prints_json = False
    needs_database = False

    def handle(self, *args: Any, **options: Any) -> None:
        messages = catalogue.updated()
        catalogue.SOURCE.write_bytes(catalogue.as_source(messages))
        catalogue.COMPILED.write_bytes(catalogue.as_compiled(messages))
        if faults := [f"{message.id!r}: {fault}" for message, fault in catalogue.faults(messages)]:
            raise CommandError("\n".join([f"Mend these in {catalogue.SOURCE}, then run this again.", *faults]))
        self.stdout.write(f"All {len(messages)} strings are translated.")
