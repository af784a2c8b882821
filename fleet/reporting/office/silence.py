"""A ship that reports far fewer failures than its equipment and hours lead one to expect (RD 31.22.02-83, 3.1.5)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from scipy.special import pdtr

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.figures import records_url
from fleet.methods.quarters import Quarter
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.register.models import TimeBasis
from fleet.reports.content import Content
from fleet.reports.findings import Finding, doubt
from fleet.reports.models import FailureAct, Status, TechnicalReport
from fleet.reports.surroundings import Surroundings, hours_in
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Key, Tally, tally
from fleet.web.numbers import percent, shown, significant

EARLIER_QUARTERS = 3
LEVEL = 0.025  # for each of two spans, so that a ship failing at the fleet's rates is queried once in twenty at most
SHARE = 0.5  # A ship that is merely better than the others is not silent.


class Silence:
    """It rests on the whole fleet's rates, so it is for the office's eyes."""

    def __init__(self, reports: Sequence[TechnicalReport]) -> None:
        scope = resolve(Selection().where({"ship": [report.ship.name for report in reports]}), WHOLE_FLEET)
        self.fleet = tally(scope.fleet_wide(), ["dataset", "class", "time_basis"])
        self.own = tally(scope, ["ship", "class", "time_basis"])
        quarters = [report.quarter for report in reports]
        lately = replace(scope, start=(min(quarters) - EARLIER_QUARTERS).start, end=(max(quarters) - 1).end)
        self.earlier: defaultdict[tuple[int, Quarter], dict[Key, Tally]] = defaultdict(dict)
        for (ship, index, *stratum), total in tally(lately, ["ship", "quarter", "class", "time_basis"]).items():
            if index is not None:
                self.earlier[ship, Quarter(index)][tuple(stratum)] = total

    def findings(self, report: TechnicalReport, content: Content, around: Surroundings) -> list[Finding]:
        peers = self._peers(report)
        if sum(total.failures for total in peers.values()) < THIN_EVIDENCE_BELOW:
            return []

        def expect(stratum: Key, hours: float) -> float:
            return hours * peers[stratum].failures / peers[stratum].hours if stratum in peers else 0.0

        ledgers = around.with_content(content)
        worked = {item: hours_in(ledgers[pk], around.quarter) for pk, item in around.items.items()}
        if {hours for item, hours in worked.items() if item.time_basis == TimeBasis.RUNNING} - {None} == {0}:
            return []  # Laid up: calendar hours go on passing, but nothing is in use.
        expected = sum(expect((item.equipment_class_id, item.time_basis), hours or 0) for item, hours in worked.items())
        observed = sum(
            act.count
            for act in around.acts
            if act.kind == FailureAct.Kind.FAILURE and act.status != Status.DRAFT and not act.ruled_out_reason
        )
        spans = [(report.quarter, observed, expected)]
        for back in range(1, EARLIER_QUARTERS + 1):
            for stratum, total in self.earlier[report.ship_id, report.quarter - back].items():
                observed, expected = observed + total.failures, expected + expect(stratum, total.hours)
        spans.append((report.quarter - EARLIER_QUARTERS, observed, expected))
        chances = [(float(pdtr(seen, mean)), first, seen, mean) for first, seen, mean in spans if seen < SHARE * mean]
        if not chances or min(chances)[0] >= LEVEL:
            return []
        chance, first, seen, mean = min(chances, key=lambda span: span[0])
        message = _(
            "Suspiciously silent. Failures reported for %(period)s: %(observed)d, where like equipment on the other "
            "ships would have %(expected)s in these hours. The chance of so few is %(chance)s."
        )
        values = {
            "period": shown(first) if first == report.quarter else f"{shown(first)} – {shown(report.quarter)}",
            "observed": seen,
            "expected": significant(mean),
            "chance": percent(round(chance, 3)) if chance >= 0.001 else f"< {percent(0.001)}",
        }
        records = Selection().where({"ship": report.ship.name, "from": first.start, "to": report.quarter.end})
        return [doubt(message % values)._replace(records_url=records_url(records))]

    def _peers(self, report: TechnicalReport) -> dict[Key, Tally]:
        """The other ships' records of the classes that this ship carries."""
        peers = {}
        for (dataset, *stratum), everyone in self.fleet.items():
            own = self.own.get((report.ship_id, *stratum), Tally())
            if dataset == report.ship.dataset_id and everyone.hours > own.hours * (1 + 1e-9):
                peers[tuple(stratum)] = Tally(everyone.hours - own.hours, everyone.failures - own.failures)
        return peers
