from argparse import ArgumentParser
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from fleet.gensets import wording
from fleet.gensets.norms import check_norms, pool
from fleet.gensets.serializers import NormCheckSerializer, PooledNormCheckSerializer
from fleet.indicators.options import add_filter_flags, scope_of_command
from fleet.web.commands import Command as BaseCommand
from fleet.web.tables import Table


class Command(BaseCommand):
    help = "Each genset against its norms: those of GOST R 53176-2008, or of the company's own tables."
    example = "genset_norms --from 2024-01-01 --json"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--by", choices=["model", "manufacturer"], help="pool the gensets of each")
        add_filter_flags(parser, ["dataset", "ship", "manufacturer", "model", "from", "to"])

    def handle(self, *args: Any, **options: Any) -> None:
        checks, by = check_norms(scope_of_command(options)), options["by"]
        if options["json"]:
            rows = (
                PooledNormCheckSerializer(pool(checks, by), many=True) if by else NormCheckSerializer(checks, many=True)
            )
            self.print_json(rows.data)
            return
        table: Table[Any] = wording.norms_table(checks)
        if by:
            table = replace(
                wording.pooled_table(pool(checks, by), by, _("Group"), lambda _group: None), empty=table.empty
            )
        self.print_table(table)
        for note in wording.table_notes(checks):
            self.stdout.write(note)
