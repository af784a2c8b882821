from argparse import ArgumentParser
from typing import Any

from fleet.gensets.norms import check_norms
from fleet.gensets.serializers import NormCheckSerializer
from fleet.gensets.wording import norms_table
from fleet.indicators.options import add_filter_flags, scope_of_command
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Each genset against its norms of GOST R 53176-2008."
    example = "genset_norms --from 2024-01-01 --json"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_filter_flags(parser, ["dataset", "ship", "manufacturer", "model", "from", "to"])

    def handle(self, *args: Any, **options: Any) -> None:
        checks = check_norms(scope_of_command(options))
        if options["json"]:
            self.print_json(NormCheckSerializer(checks, many=True).data)
        else:
            self.print_table(norms_table(checks))
