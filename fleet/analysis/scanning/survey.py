"""What the scanners share: one data set read once, and the making of a finding with what it costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fleet.analysis.adjusting import fitted
from fleet.analysis.fitting import DAYS_A_YEAR, Fitted
from fleet.analysis.models import Finding
from fleet.methods.estimates import Estimate, Flags, Floats, sums
from fleet.methods.rates import rate
from fleet.methods.savings import excess_share, mean_amount, product
from fleet.register.models import Ship
from fleet.rollups.scope import Scope

ALL_OF_THEM = Estimate(None)
"""In place of a ratio to peers: every failure could be saved."""
SUBJECTS = {"ship": "ship_id", "manufacturer": "manufacturer_id", "model": "model_id", "item": "installation_id"}


class Survey:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.apart = scope.grouped_by("model")  # so that an engine is not blamed for its pumps
        self.found: list[Finding] = []

    @property
    def fleet(self) -> Fitted | None:
        """The scope holds one fit at a time, so ask all about whole ships and main items first."""
        return fitted(self.apart)

    @cached_property
    def day_rates(self) -> Floats:
        """By a ship's id; NaN where none is given."""
        given = dict(Ship.objects.values_list("pk", "day_rate"))
        rates = np.full(max(given, default=0) + 1, np.nan)
        rates[list(given)] = np.array(list(given.values()), dtype=float)
        return rates

    def items_told(self) -> set[int | None]:
        return {finding.installation_id for finding in self.found}

    def case(
        self,
        *,
        since: int = 0,
        part: str | None = None,
        time_basis: str = "",
        with_components: bool = False,
        **ids: int,
    ) -> "Case":
        """Of the units with these ids: a `ship`, `manufacturer`, `model` or `item`. Some unit must have hours."""
        fleet = fitted(self.scope if with_components else self.apart)
        assert fleet is not None
        units = np.all([fleet.ids[name] == pk for name, pk in ids.items()], axis=0)
        if time_basis:
            units &= fleet.units_in([stratum for stratum in fleet.strata if stratum[1] == time_basis])
        subject = {SUBJECTS[name]: pk for name, pk in ids.items()}
        if "item" in ids and units.any():
            subject["ship_id"] = int(fleet.ids["ship"][units][0])
        return Case(self, fleet, units, since, part, subject)


@dataclass(frozen=True, eq=False)
class Case:
    """Some units' failures, from a column of the panel on."""

    survey: Survey
    fleet: Fitted
    units: Flags
    since: int
    part: str | None
    subject: dict[str, int]

    @cached_property
    def acts(self) -> Any:
        """Their indexes."""
        failures = self.fleet.model.panel.failures
        at = np.flatnonzero(self.units[failures.unit])
        at = at[failures.quarter[at] >= self.since]
        if self.part is not None:
            at = at[failures.part[at] == (self.fleet.parts.index(self.part) if self.part in self.fleet.parts else -1)]
        return at

    @cached_property
    def counts(self) -> Floats:
        return np.asarray(self.fleet.model.panel.failures.count[self.acts], dtype=float)

    @cached_property
    def yearly_failures(self) -> float:
        """At its rates, for the hours that its units still in service run in a year."""
        panel, at = self.fleet.model.panel, np.flatnonzero(self.units)
        stratum, hours, size = panel.stratum[at], panel.hours_in()[at], len(self.fleet.strata)
        failures = sums(panel.stratum[panel.failures.unit[self.acts]], self.counts, size)
        rates = failures / np.maximum(sums(stratum, panel.hours_in(slice(self.since, None))[at], size), 1e-9)
        yearly = hours / panel.days[at] * DAYS_A_YEAR * self.fleet.in_service[at]
        return float(yearly @ rates[stratum])

    @cached_property
    def restoration_hours(self) -> tuple[Estimate, int]:
        """Of one failure, and the number of failures for which it is known. So is `repair_cost`."""
        return mean_amount(self.fleet.restoration_hours[self.acts] * self.counts, self.counts)

    @cached_property
    def repair_cost(self) -> tuple[Estimate, int]:
        return mean_amount(self.fleet.cost[self.acts].astype(float), self.counts)

    @cached_property
    def off_hire_value(self) -> Floats:
        """Of each act, at its ship's day rate; NaN where either is not known."""
        ships = self.fleet.ids["ship"][self.fleet.model.panel.failures.unit[self.acts]]
        value: Floats = self.survey.day_rates[ships] * self.fleet.off_hire_hours[self.acts] / 24
        return value

    @cached_property
    def money(self) -> Estimate:
        """Of one failure: the mean known cost, and the off-hire that is recorded, spread over all failures."""
        cost, off_hire = self.repair_cost[0], Estimate(None)
        if np.nansum(self.off_hire_value) > 0:
            off_hire = mean_amount(np.nan_to_num(self.off_hire_value), self.counts)[0]
        known = [(x.estimate, x.lower, x.upper) for x in (cost, off_hire) if x.estimate is not None]
        return Estimate.of(np.array(known, dtype=float).sum(axis=0)) if known else Estimate(None)

    def finding(self, kind: str, figure: Any, ratio: Estimate | None, **fields: Any) -> Finding:
        """`figure` is what it states. `ratio` is its rate over what it should be, or None if nothing is lost."""
        failures, panel = fields.pop("failures", round(self.counts.sum())), self.fleet.model.panel
        share = Estimate(0.0) if ratio is None else excess_share(ratio)
        excess = failures * (share.estimate or 0)
        (hours, timed), (cost, costed) = self.restoration_hours, self.repair_cost
        details = fields.pop("details", {}) | {"off_hires_valued": int((self.off_hire_value > 0).sum())}
        finding = Finding(
            kind=kind,
            estimate=figure.estimate,
            lower=figure.lower,
            upper=figure.upper,
            failures=failures,
            excess_failures=excess,
            restorations_known=timed,
            costs_known=costed,
            critical=bool(self.fleet.critical[panel.failures.unit[self.acts]].any()),
            since=self.fleet.day(self.since) if self.since else None,
            details=details,
            **({"reference": failures - excess} | self.subject | fields),
        )
        if ratio is not None:
            finding.yearly_failures = yearly = self.yearly_failures * (share.estimate or 0)
            if hours.estimate is not None:
                finding.hours_lost, finding.yearly_hours = excess * hours.estimate, yearly * hours.estimate
            if cost.estimate is not None:
                finding.excess_cost = excess * cost.estimate
            if self.money.estimate is not None:
                share = share if ratio is not ALL_OF_THEM else Estimate.of(_poisson_bounds(failures))
                saving = product(self.yearly_failures, share, self.money)
                finding.yearly_cost, finding.yearly_cost_lower = saving.estimate, saving.lower
                finding.yearly_cost_upper = saving.upper
        return finding


def _poisson_bounds(failures: int) -> list[float]:
    own = rate(failures, max(failures, 1))
    return [1.0, own.lower, own.upper]
