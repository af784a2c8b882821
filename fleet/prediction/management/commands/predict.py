from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser

from fleet.blocks.printing import to_text
from fleet.methods.declared import InvalidInput, read
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import predict
from fleet.prediction.documents import machine_pdf
from fleet.prediction.faults import cause
from fleet.prediction.machines.files import EXAMPLE, MOST_BYTES, read_inputs
from fleet.prediction.machines.report import MachineReport
from fleet.prediction.models import Prediction
from fleet.prediction.serializers import MachineResultSerializer
from fleet.web import commands


class Command(commands.Command):
    help = "Predict an electrical machine's reliability from its design data (OST 1 00151-88). Stores nothing."
    example = "predict --example > generator.json\n  fleet-reliability predict generator.json --steps"
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", nargs="?", type=Path, metavar="FILE", help='JSON: the inputs, alone or under "inputs"'
        )
        parser.add_argument("--example", action="store_true", help="print the standard's example, to start a file from")
        parser.add_argument("--steps", action="store_true", help="also print every intermediate value")
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write the report to this file")

    def handle(
        self, *args: Any, file: Path | None, example: bool, steps: bool, pdf: Path | None, **options: Any
    ) -> None:
        if example == bool(file):
            raise CommandError("Give either a FILE or --example.")
        if not file:
            self.stdout.write(EXAMPLE.read_text(encoding="utf-8"))
            return
        report = _report(Path(file))
        if pdf:
            try:
                Path(pdf).write_bytes(machine_pdf(Prediction(name=Path(file).stem), report))
            except OSError as error:
                raise CommandError(f"{pdf}: {error.strerror}") from error
        if options["json"]:
            self.print_json(MachineResultSerializer(report).data)
            return
        self.stdout.write(to_text([*report.opening(), *report.results()], detail=steps, terminal=self.stdout.isatty()))


def _report(file: Path) -> MachineReport:
    try:
        with file.open("rb") as opened:
            return MachineReport(predict(read(Machine, read_inputs(opened.read(MOST_BYTES + 1)))))
    except OSError as error:
        raise CommandError(f"{file}: {error.strerror}") from error
    except ValidationError as error:
        raise CommandError(f"{file}: {' '.join(error.messages)}") from error
    except InvalidInput as error:
        raise CommandError("\n".join(f"{file}: {fault.field}: {cause(fault)}" for fault in error.faults)) from error
