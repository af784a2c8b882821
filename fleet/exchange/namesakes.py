"""Manufacturers that may be one, by their legal suffixes, the words that they share and the models that they share."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import combinations
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.exchange.lookalikes import MOST_TO_COMPARE_IN_PAIRS, NO_PART_OF_A_NAME, skeletons
from fleet.register.models import EquipmentModel, Manufacturer
from fleet.register.names import name_key

# Words that say what a firm makes or where, and not which firm it is.
COMMON_WORDS = frozenset(
    """and the of group holding holdings international intl global systems system services solutions technology
    technologies engineering industries industry industrial ind heavy works factory mfg manufacturing machinery marine
    maritime ship diesel engine engines motor motors motoren power energy pump pumps pumpen separator separators
    compressor compressors boiler boilers electric turbo europe asia china denmark finland france germany italia italy
    japan korea netherlands norway singapore sweden uk usa zavod nasos dizel""".split()  # noqa: SIM905
)
MOST_SHARING_A_WORD = 30


@dataclass
class Maker:
    name: str
    stored: bool = False
    models: set[str] = field(default_factory=set)

    def add_model(self, name: str) -> None:
        self.models.update(skeletons("model", name)[:1])


class Namesake(NamedTuple):
    name: str
    like: str
    likely: bool
    why: str


def stored_makers() -> dict[str, Maker]:
    """By key."""
    makers = {key: Maker(name, stored=True) for key, name in Manufacturer.objects.values_list("key", "name")}
    for key, model in EquipmentModel.objects.exclude(manufacturer=None).values_list("manufacturer__key", "name"):
        makers[key].add_model(model)
    return makers


def _words(name: str) -> frozenset[str]:
    """Those that tell one firm from another."""
    bare = NO_PART_OF_A_NAME["manufacturer"].sub("", name_key(name))
    words = (forms[1] for word in re.split(r"[\s,./()-]+", bare) if (forms := skeletons("", word)))
    return frozenset(words) - COMMON_WORDS


def _pairs(makers: list[Maker]) -> Iterator[tuple[int, int]]:
    """Those worth a look, found without trying every pair."""
    sharing: defaultdict[tuple[str, str], dict[int, None]] = defaultdict(dict)
    for at, maker in enumerate(makers):
        marks = {"name": skeletons("manufacturer", maker.name), "word": _words(maker.name), "model": maker.models}
        for kind, values in marks.items():
            for value in values:
                sharing[kind, value][at] = None
    for holders in sharing.values():
        yield from combinations(holders, 2) if len(holders) <= MOST_SHARING_A_WORD else ()
    spelt = {forms[0]: at for at, maker in enumerate(makers) if (forms := skeletons("manufacturer", maker.name))}
    for spelling, at in spelt.items() if len(spelt) < MOST_TO_COMPARE_IN_PAIRS else ():
        yield from ((spelt[close], at) for close in get_close_matches(spelling, spelt, 2, 0.87) if spelt[close] < at)


def _evidence(one: Maker, other: Maker) -> tuple[bool, str] | None:
    """Whether they are likely to be one, and why they may be."""
    spellings = [skeletons("manufacturer", maker.name) for maker in (one, other)]
    if not set(spellings[0]).isdisjoint(spellings[1]):
        return True, _("They differ only in spelling or legal form.")
    words, others, models = _words(one.name), _words(other.name), one.models & other.models
    nested = bool(words and others) and (words <= others or others <= words)
    close = all(spellings) and bool(get_close_matches(spellings[0][0], spellings[1][:1], 1, 0.87))
    if models and (nested or close):
        return True, _("The names are alike, and they share a model.")
    if nested or close:
        return False, _("The names are alike, but they share no model.")
    # Licensees build one model under two names, so this is never taken unasked.
    if any(len(model) >= 4 for model in models):
        return False, _("They share a model.")
    return None


def namesakes(makers: Iterable[Maker], *, among_stored: bool = False) -> list[Namesake]:
    """Each spelling that may be another maker's. It points to the stored one, or else to the plainest spelling."""
    ordered = sorted(makers, key=lambda maker: (not maker.stored, maker.name.isupper(), len(maker.name)))
    evidence = {
        pair: signs for pair in sorted(set(_pairs(ordered))) if (signs := _evidence(*(ordered[x] for x in pair)))
    }
    head, reasons = list(range(len(ordered))), {}

    def head_of(at: int) -> int:
        return at if head[at] == at else head_of(head[at])

    for (first, second), (likely, why) in evidence.items():
        kept, joined = sorted((head_of(first), head_of(second)))
        if likely and kept != joined and (among_stored or not ordered[joined].stored):
            head[joined], reasons[joined] = kept, why
    results = {at: Namesake(ordered[at].name, ordered[head_of(at)].name, True, why) for at, why in reasons.items()}
    for (first, second), (_likely, why) in evidence.items():
        kept, joined = sorted((head_of(first), head_of(second)))
        if kept != joined and (among_stored or not ordered[joined].stored):
            results.setdefault(joined, Namesake(ordered[joined].name, ordered[kept].name, False, why))
    return list(results.values())
