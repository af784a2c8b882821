from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.utils import translation

from fleet.analysis.findings import scan_pending
from fleet.analysis.scanning import scan
from fleet.blocks.printing import to_text
from fleet.indicators.options import add_filter_flags, scope_of_command
from fleet.review import document
from fleet.review.period import FILTERS_TAKEN, Period
from fleet.review.serializers import review_json
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "The management review of the period between --from and --to, for the fleet or some of its ships."
    example = "review --from 2025-01-01 --to 2025-12-31 --pdf review.pdf"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--pdf", type=Path, metavar="FILE", help="also write it to this file")
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), help="of the text and the PDF")
        add_filter_flags(parser, FILTERS_TAKEN)

    def handle(self, *args: Any, **options: Any) -> None:
        if not (options["from"] and options["to"]):
            raise CommandError("Give the period with --from DATE and --to DATE.")
        period = Period(scope_of_command(options))
        if scan_pending() and (options["pdf"] or not options["json"]):
            self.progress("Scanning for findings…")
            scan()
        with translation.override(options["language"] or translation.get_language()):
            if path := options["pdf"]:
                pdf = document.review_pdf(period)
                try:
                    path.write_bytes(pdf)
                except OSError as error:
                    raise CommandError(f"{path} cannot be written: {error.strerror}.") from error
            if options["json"]:
                self.print_json(review_json(period))
            else:
                self.stdout.write(f"{document.title(period)}\n{document.subject(period)}\n")
                self.stdout.write(to_text(document.review_blocks(period), terminal=self.stdout.isatty()))
