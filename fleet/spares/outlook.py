"""The demand to expect for each part, by the standard and by the forecast. The job stores it; pages reuse it."""

import io
from dataclasses import asdict
from datetime import date, timedelta
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np
from django.db.models import F, QuerySet
from django.utils import timezone

from fleet.database.bulk import read_rows
from fleet.indicators.extracts.storing import digest
from fleet.methods.backtest import Backtest, Score, backtest
from fleet.methods.demand import Floats
from fleet.methods.forecast import forecast, from_estimate
from fleet.methods.stock import yearly_demand
from fleet.register.models import FittedPart, Part
from fleet.spares.extracts import Extracts
from fleet.spares.history import History, PartHistory, read_history
from fleet.spares.kits import KitNeed
from fleet.spares.maintenance import replacements
from fleet.spares.memo import METHOD_VERSION, Memo
from fleet.spares.models import PartTerms, Store, StoredOutlook
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.renewal import foreseen_renewals
from fleet.spares.shares import Shares, shares_of
from fleet.spares.wear import WEAR_FROM_FAILURES, Wearing

USUAL_MONTHS = 12
NEW_FOR_MONTHS = 12
BACKTEST_FROM_MONTHS = 24
MOST_BACKTEST_DATES = 8


class Outlook(NamedTuple):
    """Demand is that of the planning period plus the lead time."""

    part_id: int
    basis: str  # "history", "wear", "estimate" or "none"
    months_recorded: int
    last_month: int | None
    used: float  # n of formula 10
    yearly: float  # ω
    ships_observed: float  # N, on average over the months recorded
    ships_now: int
    leaving: int  # a₁
    joining: int  # a₂
    adjusted_yearly: float  # ω′
    lead_time_days: float
    mean: float
    variance: float
    lead_mean: float  # in the lead time alone
    lead_variance: float
    unstated_acts: int = 0  # that name the part but do not say whether it was replaced
    lumpiness: float = 1.0  # the variance of demand over its mean, were the rate known


class Prospects:
    """All that a plan needs of the records. Never stale: what the job stored if it still holds, else worked out now."""

    def __init__(self, store: Store, months: int = USUAL_MONTHS, *, keep: bool = False) -> None:
        self.store, self.months, self.today, self._keep = store, months, timezone.localdate(), keep

    @cached_property
    def parts(self) -> list[Outlook]:
        if self.months == USUAL_MONTHS and (stored := self._kept.get("parts")) is not None:
            return [Outlook(*row) for row in stored]
        return work_out(self.store, self.wearing, self.history, self.months, self.today)

    @cached_property
    def kits(self) -> list[KitNeed]:
        stored = self._kept.get("kits")
        return self.extracts.kits if stored is None else [KitNeed(*row) for row in stored]

    @cached_property
    def shares(self) -> Shares:
        if stored := self._arrays:
            return Shares._make(stored[name] for name in Shares._fields)
        lumps = {row.part_id: row.lumpiness for row in self.parts}
        lumpiness = np.array([lumps.get(pk, 1.0) for pk in self.history.part_ids])
        return shares_of(self.store, self.extracts, self.history, lumpiness, self.today)

    @cached_property
    def backtest(self) -> list[Backtest]:
        if (stored := self._kept.get("backtest")) is None:
            stored = _backtest(self.history, self.extracts.memo)
        return [Backtest(**row | {side: Score(**row[side]) for side in ("recommended", "standard")}) for row in stored]

    @cached_property
    def history(self) -> History:
        return read_history(self.store, self.extracts, self.kits, self.today)

    def history_of(self, part_id: int) -> PartHistory:
        history = self._arrays or vars(self.history)
        row = int(np.searchsorted(history["part_ids"], part_id))
        monthly = [history[name][row] for name in PartHistory._fields[2:]]
        start = int((monthly[1] > 0).argmax())
        head = int(history["first_month"]) + start, int(history["unstated_acts"][row])
        return PartHistory(*head, *(own[start:] for own in monthly))

    @cached_property
    def wearing(self) -> Wearing:
        return Wearing(self.extracts)

    @cached_property
    def extracts(self) -> Extracts:
        return Extracts(self.store, keep=self._keep)

    @cached_property
    def stamp(self) -> str:
        return _stamp(self.store)

    @cached_property
    def _stored(self) -> QuerySet[StoredOutlook]:
        return StoredOutlook.objects.filter(store=self.store, stamp=self.stamp)

    @cached_property
    def _kept(self) -> dict[str, Any]:
        return dict(self._stored.values("parts", "backtest", kits=F("shares__kits")).first() or {})

    @cached_property
    def _arrays(self) -> Any:
        """The ships' shares and the parts' months are many, and each array is unpacked only when it is wanted."""
        content = self._stored.values_list("arrays", flat=True).first()
        return content and np.load(io.BytesIO(content))


def outlook(store: Store, months: int = USUAL_MONTHS) -> list[Outlook]:
    return Prospects(store, months).parts


def own_backtest(store: Store) -> list[Backtest]:
    return Prospects(store).backtest


def refresh(store: Store) -> None:
    # The stamp is read first: a change made meanwhile then leaves the result unused, not wrongly trusted.
    ahead = Prospects(store, keep=True)
    if not StoredOutlook.objects.filter(store=store, stamp=ahead.stamp).exists():
        results: dict[str, Any] = {"parts": ahead.parts, "backtest": [asdict(row) for row in ahead.backtest]}
        history = {name: getattr(ahead.history, name) for name in ("part_ids", *PartHistory._fields)}
        np.savez_compressed(arrays := io.BytesIO(), **history, **ahead.shares._asdict())
        results |= {"shares": {"kits": ahead.kits}, "arrays": arrays.getvalue()}
        replacements(store, ahead.wearing)
        foreseen_renewals(ahead.extracts)
        results |= {"stamp": ahead.stamp, "memo": ahead.extracts.memo.used}
        StoredOutlook.objects.update_or_create(store=store, defaults=results)


def _stamp(store: Store) -> str:
    sources = (
        Store.objects.filter(pk=store.pk).values_list("changes"),
        store.ships().values_list("pk", "version__computed", "commissioned", "withdrawn"),
        FittedPart.objects.values_list("model", "part", "per_item"),
        Part.objects.values_list("pk", "key"),
    )
    return digest([METHOD_VERSION, timezone.localdate(), *(read_rows(rows.order_by("pk")) for rows in sources)])


def _backtest(history: History, memo: Memo) -> Any:
    demand, origins = (
        history.demand - history.in_kits,
        range(history.demand.shape[1] - USUAL_MONTHS, BACKTEST_FROM_MONTHS - 1, -3),
    )

    def work_out() -> Any:
        return list(
            map(asdict, backtest(demand, origins[:MOST_BACKTEST_DATES], months=USUAL_MONTHS, exposure=history.ships))
        )

    return memo.one(("backtest", demand.shape, sha256(np.array([demand, history.ships]).tobytes()).digest()), work_out)


def work_out(store: Store, wearing: Wearing, history: History, months: int, today: date) -> list[Outlook]:
    if not history.part_ids:
        return []
    terms = {
        row[0]: row[1:] for row in PartTerms.objects.values_list("part", "lead_time_days", "estimated_yearly_demand")
    }
    lead_days, estimate = np.array([terms.get(pk, (None, None)) for pk in history.part_ids], float).T
    lead_days = np.nan_to_num(lead_days)
    lead = lead_days / DAYS_A_MONTH
    recorded = history.ships > 0
    count, used, exposure = recorded.sum(axis=1), np.nansum(history.demand, axis=1), history.ships.sum(axis=1)
    serving, leaving, joining = _ship_changes(store, history, today, months)
    now, gone, added = (history.carried @ ships for ships in (serving, leaving, joining))
    coming = now - gone + added if history.ship_ids else np.ones(len(used))
    observed = np.where(count > 0, exposure / np.maximum(count, 1), np.maximum(now, 1))

    new = ~np.isnan(estimate) & (count < NEW_FOR_MONTHS)
    yearly = np.where(new, np.nan_to_num(estimate), yearly_demand(history.demand))
    adjusted = np.where(new, yearly, yearly * coming / observed)  # An estimate is already for the fleet to come.
    basis = np.select([new, count > 0], ["estimate", "history"], "none").astype(object)
    fit = forecast(history.demand - history.in_kits, history.ships, months=months)
    period, waiting = fit.over(months + lead, coming), fit.over(lead, coming)
    for demand, horizon in ((period, months + lead), (waiting, lead)):
        guess = from_estimate(yearly[new], used[new], count[new], horizon[new])
        demand.mean[new], demand.variance[new] = guess.mean, guess.variance

    in_acts = history.from_acts.sum(axis=1)
    # Ages foretell the replacements in acts, so they are used only where those are nearly all of the demand.
    unplanned = used - history.in_kits.sum(axis=1)
    by_age = (in_acts >= WEAR_FROM_FAILURES) & (in_acts >= 0.8 * unplanned) & ~new
    rows = {history.part_ids[row]: row for row in np.flatnonzero(by_age)}
    asked = {pk: ([months + lead[n], lead[n]], added[n] / max(now[n], 1)) for pk, n in rows.items()}
    for pk, (means, variances) in wearing.demands(today, serving > leaving, asked).items():
        row = rows[pk]
        basis[row], more = "wear", max(unplanned[row] / in_acts[row], 1)
        for demand, mean, variance in zip((period, waiting), means, variances, strict=True):
            demand.mean[row], demand.variance[row] = mean * more, variance * more**2

    last = history.first_month + recorded.shape[1] - 1 - recorded[:, ::-1].argmax(axis=1)
    columns = (
        np.array(history.part_ids), basis, count, np.where(count > 0, last, np.array(None)), used, yearly,
        observed * bool(history.ship_ids), now.astype(int), gone.astype(int), added.astype(int), adjusted,
        lead_days.astype(int), period.mean, period.variance, waiting.mean, waiting.variance, history.unstated_acts,
        np.where(basis == "history", fit.lumpiness, 1.0),
    )  # fmt: skip
    # The catalogue is shared, so a part that only another data set knows is left out, estimate and all.
    shown = history.listed | (new & (store.dataset_id is None))
    return list(map(Outlook._make, zip(*(column[shown].tolist() for column in columns), strict=True)))


def _ship_changes(store: Store, history: History, today: date, months: int) -> Floats:
    """By ship: whether it serves now, whether it leaves within the period, and how many like it join."""
    end = today + timedelta(days=months * DAYS_A_MONTH)
    planned = {row[0]: row[1:] for row in store.fleet_changes.values_list("ship", "leaves", "sisters_joining")}
    changes = {}
    for pk, commissioned, withdrawn in store.ships().values_list("pk", "commissioned", "withdrawn"):
        start, stop = commissioned or date.min, withdrawn or date.max
        leaves, sisters = planned.get(pk, (False, 0))
        serves = start <= today <= stop
        changes[pk] = (serves, serves and (leaves or stop <= end), sisters + (today < start <= end))
    return np.array([changes.get(pk, (0, 0, 0)) for pk in history.ship_ids], float).reshape(-1, 3).T
