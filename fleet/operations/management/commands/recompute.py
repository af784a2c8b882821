from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from fleet.register.changes import mark_changed
from fleet.register.models import Ship
from fleet.web.commands import Command as BaseCommand
from tasks.embedded import run_due_jobs
from tasks.registry import hasten_after_refresh

SHIPS_AT_ONCE = 20  # so that the workers start at once, and no crew waits for the whole fleet's locks


class Command(BaseCommand):
    help = "Compute every figure again from the records."
    example = "recompute --queue"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", action="store_true", help="leave the work to the server or the workers")

    def handle(self, *args: Any, **options: Any) -> None:
        ships = list(Ship.objects.values_list("pk", flat=True))
        for at in range(0, len(ships), SHIPS_AT_ONCE):
            with transaction.atomic():
                mark_changed(ships[at : at + SHIPS_AT_ONCE])
        if not options["queue"]:
            self.progress(f"Computing {len(ships)} ships…")
            run_due_jobs()
            hasten_after_refresh()
            run_due_jobs()
        if options["json"]:
            self.print_json({"ships": len(ships), "queued": options["queue"]})
        else:
            self.stdout.write(f"{'Queued' if options['queue'] else 'Computed'} {len(ships)} ships.")
