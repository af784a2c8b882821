import sys
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser

from fleet.blocks.printing import to_text
from fleet.files.reading import Refused
from fleet.indicators.options import confidence_level
from fleet.web import commands
from fleet.workbench import limits
from fleet.workbench.kinds import KINDS
from fleet.workbench.serializers import as_json

FLAGS = {
    "life": ("confidence", "decimal", "shape"),
    "recurrent": ("confidence", "decimal", "ahead"),
    "demand": ("months", "guarantee"),
    "words": (),
}
LONG_WORK_BYTES = 250_000
CHECKS = {"shape": limits.shape, "ahead": limits.period}


class Command(commands.Command):
    help = (
        "The statistics of one table, in CSV or a workbook. Stores nothing.\n\n"
        "  life       columns time, failed (1 or 0); optional entry, count\n"
        "  recurrent  columns unit, time, event (start, failure or end)\n"
        "  demand     columns part, then one a month: 2024-01, 2024-02, …\n"
        "  words      columns text, label; suggests a label for each row that has none"
    )
    example = "analyse life pistons.csv --confidence 0.95\n  fleet-reliability analyse demand used.csv --months 6"
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=KINDS)
        parser.add_argument("file", metavar="FILE", help="the table, or - for standard input")
        parser.add_argument("--confidence", type=confidence_level, default=0.9, help="of two-sided bounds (0.9)")
        parser.add_argument("--shape", type=float, help="life: a Weibull shape that is known from elsewhere")
        parser.add_argument("--ahead", type=float, metavar="TIME", help="recurrent: expect the failures of this period")
        parser.add_argument("--months", type=int, help="demand: the period that the stock must cover (12)")
        parser.add_argument("--guarantee", type=confidence_level, help="demand: the chance of not running out (0.9)")
        parser.add_argument("--decimal", choices=["point", "comma"], help="where the numbers do not show it")
        parser.add_argument("--steps", action="store_true", help="also print the curve, age by age")
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write the report, with charts, to this file")

    def handle(self, *args: Any, kind: str, file: str, steps: bool, pdf: Path | None, **options: Any) -> None:
        try:
            content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
            if len(content) > LONG_WORK_BYTES:
                self.progress(f"Analysing {file}…")
            report = KINDS[kind].report(file, content, **_settings(kind, options))
            if pdf:
                Path(pdf).write_bytes(report.pdf(KINDS[kind].title, Path(file).name))
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}") from error
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        if options["json"]:
            for note in report.notes if kind == "demand" else ():  # Its JSON is a list, with no place for them.
                self.progress(f"Warning: {note}")
            self.print_json(as_json(report))
        else:
            self.stdout.write(to_text(report.blocks(most_rows=None), detail=steps, terminal=self.stdout.isatty()))


def _settings(kind: str, options: dict[str, Any]) -> dict[str, Any]:
    given = {name: options[name] for names in FLAGS.values() for name in names if options[name] is not None}
    if foreign := sorted(given.keys() - {"confidence", *FLAGS[kind]}):
        raise CommandError(f"--{foreign[0]} does not apply to `analyse {kind}`.")
    for name in given.keys() & CHECKS.keys():
        try:
            CHECKS[name](given[name])
        except ValidationError as error:
            raise CommandError(f"--{name}: {error.message}") from error
    return {name: value for name, value in given.items() if name in FLAGS[kind]}
