from typing import Any

from django.core.management.base import CommandError

from fleet.operations.health import checks, checks_table
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "The state of the database, the broker and the jobs. Exits non-zero if a service is down."
    example = "status --json"

    def handle(self, *args: Any, **options: Any) -> None:
        results = checks()
        if options["json"]:
            self.print_json({check.key: {"state": check.state, "detail": check.detail} for check in results})
        else:
            self.print_table(checks_table(results))
        if down := [check.key for check in results if check.state == "bad"]:
            raise CommandError(f"Down: {', '.join(down)}.")
