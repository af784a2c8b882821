"""The demand on board each ship, and the transfers that come before any order."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Demand, Floats
from fleet.methods.demand_shares import share_of
from fleet.methods.transfers import transfers
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.shares import Shares
from fleet.spares.sheet import Sheet, available, rows_of

USUAL_SUPPLY_DAYS = 90


class Transfer(NamedTuple):
    """A place is a ship's id, or None for the shore store."""

    part_id: int
    source: int | None
    destination: int | None
    quantity: int
    critical: bool  # it goes to a ship that is below its minimum


def ship_outlooks(shares: Shares, fleet: Sheet, months: int, days: Floats) -> Sheet:
    """What differs in each share's outlook from the `fleet`'s for `months`: demand in its `days` and the lead time."""
    lumpiness, lead_days, estimated = fleet["lumpiness"], fleet["lead_time_days"], fleet["basis"] == "estimate"
    coming, observed = fleet["ships_now"] - fleet["leaving"] + fleet["joining"], fleet["ships_observed"]
    now = np.where(estimated, coming, fleet["ships_now"])
    yearly = np.where(estimated, fleet["yearly"], fleet["yearly"] * now / np.where(observed > 0, observed, 1))
    period = months * DAYS_A_MONTH + lead_days
    # The outlook is for the fleet to come, and a share is of today's. With no ship to come, formula 10 is all there is.
    today = np.where(coming > 0, np.maximum(now, 1) / np.maximum(coming, 1), 1)
    plain = yearly * period / DAYS_A_MONTH / 12
    whole = Demand(
        np.where(coming > 0, fleet["mean"], plain),
        np.where(coming > 0, fleet["variance"], lumpiness * plain + plain**2 / (fleet["used"] + 1)),
    )
    ahead, waiting = (
        share_of(whole, lumpiness, shares.share * today * span / period, shares.doubt)
        for span in (days + lead_days, lead_days)
    )
    rate = yearly * shares.share
    return {
        "months_recorded": shares.months_recorded, "used": shares.used, "yearly": rate, "adjusted_yearly": rate,
        "ships_observed": 1, "ships_now": 1, "leaving": 0, "joining": 0, "unstated_acts": 0,
        "mean": ahead.mean, "variance": ahead.variance, "lead_mean": waiting.mean, "lead_variance": waiting.variance,
    }  # fmt: skip


def share_out(sheet: Sheet, places: Sequence[int | None], months: int) -> list[Transfer]:
    """Propose transfers, and note them in the sheet, which has stocks but no orders yet. Its "place" indexes `places`.

    Minimums are made good first, and then the ships with least of their stock. What a ship can still spare, and will
    not itself use within `months`, goes ashore as far as the shore store would otherwise buy it.
    """
    left, on_shelf = available(sheet), np.maximum(sheet["held"] - sheet["owed"], 0)
    lacking, short = sheet["stock"] - left, np.maximum(sheet["minimum"] - on_shelf, 0)
    # A ship whose demand is not known may need all that it has.
    surplus = (on_shelf - sheet["planned"] - sheet["stock"]) * (sheet["basis"] != "none")
    needs = {
        "place": np.array(places, object)[sheet["place"]],
        "stock": sheet["stock"],
        "available": left,
        "surplus": np.where(sheet["ashore"], on_shelf - sheet["planned"], surplus),
        "urgent": np.minimum(short, np.maximum(lacking, 0)),
        "own_use": np.round(sheet["adjusted_yearly"] * months / 12).astype(np.int64),
    }
    proposed = []
    by_part = np.argsort(sheet["part_id"], kind="stable")
    starts = np.flatnonzero(np.diff(sheet["part_id"][by_part])) + 1
    for rows in sorted(np.split(by_part, starts), key=lambda rows: rows[0]):
        ships, shore = rows[~sheet["ashore"][rows]], rows[sheet["ashore"][rows]]
        if not ships.size:
            continue
        moves, sheet["aboard"][shore] = _moves(rows_of(needs, ships), rows_of(needs, shore))
        part, row_of = int(sheet["part_id"][rows[0]]), dict(zip(needs["place"][rows], rows.tolist(), strict=True))
        for (source, destination), quantity in moves.items():
            sheet["moved"][row_of[source]] -= quantity
            sheet["moved"][row_of[destination]] += quantity
            proposed.append(Transfer(part, source, destination, quantity, bool(short[row_of[destination]])))
    return proposed


def _moves(ships: Sheet, shore: Sheet) -> tuple[Counter[tuple[int | None, int | None]], int]:
    """One part's quantities by source and destination, and how much of the fleet's stock will then be on board.

    `shore` has one row, or none.
    """

    def positive(quantity: str, rows: Sheet) -> list[tuple[int | None, int]]:
        chosen = rows[quantity] > 0
        return list(zip(rows["place"][chosen], rows[quantity][chosen].tolist(), strict=True))

    surplus = dict(positive("surplus", ships) + positive("surplus", shore))
    rest = {"place": ships["place"], "rest": ships["stock"] - ships["available"] - ships["urgent"]}
    least_first = np.argsort(ships["available"] / np.maximum(ships["stock"], 1), kind="stable")
    proposed = list(transfers(positive("urgent", ships) + positive("rest", rows_of(rest, least_first)), surplus, None))
    aboard = int(ships["stock"].sum())
    for place, own_use in positive("own_use", rows_of(ships, ships["surplus"] > 0)):
        kept = min(surplus[place], own_use)
        surplus[place], aboard = surplus[place] - kept, aboard + kept
    for stock, left in zip(shore["stock"].tolist(), shore["available"].tolist(), strict=True):
        sent = sum(quantity for source, _to, quantity in proposed if source is None)
        proposed += transfers([(None, max(stock - aboard, 0) - left + sent)], surplus, None)
    return _direct(proposed), aboard


def _direct(proposed: list[tuple[int | None, int | None, int]]) -> Counter[tuple[int | None, int | None]]:
    """What would go ashore only to replace what the store sends out goes from ship to ship instead."""
    landed = {source: quantity for source, to, quantity in proposed if to is None}
    moves = Counter[tuple[int | None, int | None]]()
    for source, to, quantity in proposed:
        if to is not None:
            moves[source, to] += quantity
    sent = [(to, quantity) for (source, to), quantity in moves.items() if source is None]
    for source, to, quantity in transfers(sent, landed, None):
        moves[source, to] += quantity
        moves[None, to] -= quantity
    moves.update({(source, None): quantity for source, quantity in landed.items()})
    return +moves
