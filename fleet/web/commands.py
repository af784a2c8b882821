"""What every command shares: an example in its help, `--json`, a ready database and no tracebacks."""

import json
import os
import sys
from argparse import RawDescriptionHelpFormatter
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser, DjangoHelpFormatter
from django.core.serializers.json import DjangoJSONEncoder
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from rich import box
from rich.console import Console
from rich.table import Table as TerminalTable
from rich.text import Text

from fleet.web.tables import Table


def table_text(table: Table[Any], terminal: bool) -> str:
    if not (rows := table.texts()):
        return str(table.empty)
    drawn = TerminalTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in table.columns:
        drawn.add_column(Text(str(column.heading)), justify="right" if column.numeric else "left")
    for row in rows:
        drawn.add_row(*map(Text, row))
    console = Console(width=None if terminal else 500, color_system=None)
    with console.capture() as capture:
        console.print(drawn)
    return capture.get()


class HelpFormatter(DjangoHelpFormatter, RawDescriptionHelpFormatter):
    pass


class Command(BaseCommand):
    example = ""
    prints_json = True
    needs_database = True
    requires_system_checks = []
    suppressed_base_arguments = {"--version", "--settings", "--pythonpath", "--no-color", "--force-color"}

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        epilog = f"example:\n  fleet-reliability {self.example}"
        parser = super().create_parser(
            prog_name, subcommand, epilog=epilog, formatter_class=HelpFormatter, allow_abbrev=False, **kwargs
        )
        if self.prints_json:
            parser.add_argument("--json", action="store_true", help="print only JSON")
        return parser

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.needs_database:
                self._prepare_database()
            return super().execute(*args, **options)
        except ValidationError as error:
            raise CommandError("\n".join(error.messages)) from error
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}") from error
        except BrokenPipeError:  # The reader, such as `head`, has had enough. Python would flush again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)

    def print_json(self, value: object) -> None:
        self.stdout.write(json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, allow_nan=False, indent=2))

    def print_table(self, table: Table[Any]) -> None:
        self.stdout.write(table_text(table, self.stdout.isatty()))

    def progress(self, message: str) -> None:
        self.stderr.write(message, style_func=str)

    def _prepare_database(self) -> None:
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if connection.vendor != "sqlite":
            raise CommandError("The database is not up to date. Run `fleet-reliability migrate` first.")
        self.progress("Preparing the database…")
        call_command("migrate", verbosity=0, skip_checks=True)
