"""The demand on board each ship, and the transfers that come before any order."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Demand
from fleet.methods.demand_shares import share_of
from fleet.methods.transfers import transfers
from fleet.spares.lines import Line, Terms
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.outlook import Outlook
from fleet.spares.shares import Share

USUAL_SUPPLY_DAYS = 90


class Transfer(NamedTuple):
    """A place is a ship's id, or None for the shore store."""

    part_id: int
    source: int | None
    destination: int | None
    quantity: int
    critical: bool  # it goes to a ship that is below its minimum


def ship_outlooks(
    shares: Mapping[int, Share], fleet: Mapping[int, Outlook], terms: Mapping[int, Terms], months: int, days: float
) -> dict[int, Outlook]:
    """One ship's part of the fleet's outlook for `months`: its demand in `days` and the lead time."""
    if not shares:
        return {}
    rows = [fleet.get(pk) or terms[pk].unknown(pk) for pk in shares]
    mean, variance, lumpiness, lead_days, yearly, used, now, coming = np.array([_inputs(row) for row in rows]).T
    share, doubt = np.array([(own.share, own.doubt) for own in shares.values()]).T
    period = months * DAYS_A_MONTH + lead_days
    # The outlook is for the fleet to come, and a share is of today's. With no ship to come, formula 10 is all there is.
    today = np.where(coming > 0, np.maximum(now, 1) / np.maximum(coming, 1), 1)
    plain = yearly * period / DAYS_A_MONTH / 12
    whole = Demand(
        np.where(coming > 0, mean, plain), np.where(coming > 0, variance, lumpiness * plain + plain**2 / (used + 1))
    )
    ahead, waiting = (
        share_of(whole, lumpiness, share * today * span / period, doubt) for span in (days + lead_days, lead_days)
    )
    figures = np.array([yearly * share, ahead.mean, ahead.variance, waiting.mean, waiting.variance]).T.tolist()
    return {
        row.part_id: Outlook._make((
            row.part_id, row.basis, own.months_recorded, row.last_month, own.used, rate, 1, 1, 0, 0, rate,
            row.lead_time_days, *demand, 0, row.lumpiness,
        ))
        for row, own, (rate, *demand) in zip(rows, shares.values(), figures, strict=True)
    }  # fmt: skip


def _inputs(row: Outlook) -> tuple[float, ...]:
    coming = row.ships_now - row.leaving + row.joining
    now = coming if row.basis == "estimate" else row.ships_now
    yearly = row.yearly * row.ships_now / (row.ships_observed or 1) if row.basis != "estimate" else row.yearly
    return row.mean, row.variance, row.lumpiness, row.lead_time_days, yearly, row.used, now, coming


def share_out(lines: dict[int | None, list[Line]], months: int) -> list[Transfer]:
    """Propose transfers, and note them in `lines`, which are by place and have their stocks but no orders yet.

    Minimums are made good first, and then the ships with least of their stock. What a ship can still spare, and will
    not itself use within `months`, goes ashore as far as the shore store would otherwise buy it.
    """
    by_part = defaultdict[int, dict[int | None, int]](dict)
    for place, own in lines.items():
        for row, line in enumerate(own):
            by_part[line.outlook.part_id][place] = row
    proposed = []
    for part, rows in by_part.items():
        here = {place: lines[place][row] for place, row in rows.items()}
        ships: dict[int | None, Line] = {place: line for place, line in here.items() if place}
        if not ships:
            continue
        moves, aboard = _moves(ships, here.get(None), months)
        moved = Counter[int | None]()
        for (source, destination), quantity in moves.items():
            moved.update({source: -quantity, destination: quantity})
            proposed.append(Transfer(part, source, destination, quantity, here[destination].short > 0))
        for place, line in here.items():
            if moved[place] or place is None:
                lines[place][rows[place]] = line._replace(moved=moved[place], aboard=0 if place else aboard)
    return proposed


def _moves(
    ships: dict[int | None, Line], shore: Line | None, months: int
) -> tuple[Counter[tuple[int | None, int | None]], int]:
    """One part's quantities by source and destination, and how much of the fleet's stock will then be on board."""
    # A ship whose demand is not known may need all that it has.
    surplus = {place: x.on_shelf - x.planned - x.stock for place, x in ships.items() if x.outlook.basis != "none"}
    surplus[None] = shore.on_shelf - shore.planned if shore else 0
    urgent = {place: min(line.short, max(line.stock - line.available, 0)) for place, line in ships.items()}
    rest = [
        (place, line.stock - line.available - urgent[place])
        for place, line in sorted(ships.items(), key=lambda pair: pair[1].available / max(pair[1].stock, 1))
    ]
    proposed = list(transfers([*urgent.items(), *rest], surplus, None))
    aboard = sum(line.stock for line in ships.values())
    for place in ships.keys() & surplus.keys():
        kept = min(max(surplus[place], 0), round(ships[place].outlook.adjusted_yearly * months / 12))
        surplus[place], aboard = surplus[place] - kept, aboard + kept
    if shore:
        sent = sum(quantity for source, _to, quantity in proposed if source is None)
        proposed += transfers([(None, max(shore.stock - aboard, 0) - shore.available + sent)], surplus, None)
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
        moves.update({(source, to): quantity, (None, to): -quantity})
    moves.update({(source, None): quantity for source, quantity in landed.items()})
    return +moves
