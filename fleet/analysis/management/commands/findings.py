from typing import Any

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.analysis import findings, wording
from fleet.analysis.models import Finding
from fleet.analysis.scanning import scan
from fleet.analysis.serializers import FindingSerializer
from fleet.rollups.refresh import refresh_stale
from fleet.web.commands import Command as BaseCommand
from fleet.web.tables import Column, Table


class Command(BaseCommand):
    help = "What stands out from chance today, with what putting it right would save, most first."
    example = "findings --json"

    def handle(self, *args: Any, **options: Any) -> None:
        refresh_stale()
        if findings.scan_pending():
            self.progress("Scanning the latest records…")
            scan()
        rows = list(findings.findings_for(WHOLE_FLEET).filter(current=True).prefetch_related("actions__watch"))
        if options["json"]:
            self.print_json(FindingSerializer(rows, many=True).data)
            return
        columns: list[Column[Finding]] = [
            Column("Kind", lambda finding: finding.get_kind_display()),
            Column("Finding", wording.sentence),
            Column("Could be saved", wording.saving),
            Column("Critical", lambda finding: finding.critical),
        ]
        self.print_table(Table("findings", columns, rows, empty="Nothing stands out from chance in these records."))
