"""A sample of lives, and many samples laid end to end for fitting at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleet.methods.estimates import Flags, Floats, Integers, sums


@dataclass(frozen=True, eq=False)
class Lives:
    """Each row is `count` lives, watched from the age `entry` to the age `time`, when they failed or were last seen."""

    time: Floats
    failed: Flags
    entry: Floats
    count: Floats

    @classmethod
    def of(cls, time: ArrayLike, failed: ArrayLike, entry: ArrayLike = 0.0, count: ArrayLike = 1.0) -> "Lives":
        times = np.asarray(time, dtype=float).reshape(-1)
        entries, counts = (np.broadcast_to(np.asarray(column, dtype=float), times.shape) for column in (entry, count))
        if not (np.isfinite(times) & (entries >= 0) & (times >= entries)).all():
            raise ValueError("A life is a finite time, not before its entry, and an entry is at least 0.")
        if not (np.isfinite(counts) & (counts > 0)).all():
            raise ValueError("A count of lives is positive.")
        return cls(times, np.broadcast_to(np.asarray(failed, dtype=bool), times.shape), entries, counts)

    @classmethod
    def joined(cls, samples: Sequence["Lives"]) -> "Lives":
        if not samples:
            return cls.of([], [])
        return cls(
            np.concatenate([sample.time for sample in samples]),
            np.concatenate([sample.failed for sample in samples]),
            np.concatenate([sample.entry for sample in samples]),
            np.concatenate([sample.count for sample in samples]),
        )

    @property
    def size(self) -> int:
        return round(float(self.count.sum()))

    @property
    def failures(self) -> int:
        return round(float(self.count[self.failed].sum()))

    @property
    def exposure(self) -> float:
        """The time for which they were watched, in all."""
        return float(self.count @ (self.time - self.entry))

    @property
    def instant_failures(self) -> int:
        """Failures at age 0, or at the moment of entry. They count in a rate, but no life law can hold them."""
        return round(float(self.count[self.failed & (self.time == self.entry)].sum()))

    def where(self, chosen: Flags) -> "Lives":
        return Lives(self.time[chosen], self.failed[chosen], self.entry[chosen], self.count[chosen])


@dataclass(frozen=True, eq=False)
class Samples:
    """Those of some samples that can be fitted."""

    reasons: list[str | None]  # for every sample given: why it is not here
    chosen: Integers  # which of the samples given these are
    log_longest: Floats
    failures: Floats


@dataclass(frozen=True, eq=False)
class Batch(Samples):
    """With their rows, whose times are logarithms of a share of their sample's longest."""

    group: Integers
    log_time: Floats
    log_entry: Floats  # −∞ for a life watched from new
    failed: Flags
    count: Floats

    @classmethod
    def of(cls, samples: Sequence[Lives]) -> "Batch":
        size, rows = len(samples), Lives.joined(samples)
        group = np.repeat(np.arange(size), [len(sample.time) for sample in samples])
        if not (watched := rows.time > rows.entry).all():
            rows, group = rows.where(watched), group[watched]
        longest = np.zeros(size)
        np.maximum.at(longest, group, rows.time)
        failures = sums(group, rows.count * rows.failed, size)
        # Unless some failure comes before the longest life, the likelihood rises for ever with the shape.
        fitted = sums(group, rows.count * (rows.failed & (rows.time < longest[group])), size) > 0
        reasons = [
            None if fits else "failures_only_at_longest" if failed else "no_failures"
            for fits, failed in zip(fitted.tolist(), failures.tolist(), strict=True)
        ]
        if not fitted.all():
            rows, group = rows.where(fitted[group]), (np.cumsum(fitted) - 1)[group[fitted[group]]]
        log_longest = np.log(longest[fitted])
        with np.errstate(divide="ignore"):
            log_time, log_entry = (np.log(ages) - log_longest[group] for ages in (rows.time, rows.entry))
        chosen = np.flatnonzero(fitted)
        return cls(reasons, chosen, log_longest, failures[fitted], group, log_time, log_entry, rows.failed, rows.count)
