"""Grouping failure descriptions by the fault that they tell of.

A group is known by its key: the part that failed with the word that says which, or else a larger thing with its
symptom. A key is a sorted set of terms, so it does not depend on word order or language, and it outlasts new texts.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from fleet.methods.texts.terms import BREAK, lexicon, read_terms, role_of, telling

FEWEST = 3  # failures that make a fault recurring
USUAL_SHARE = 2 / 3  # A bare "bearing" is the kind of bearing that this share of the others name.
THINGS = ("part", "unit", "place", "unlisted")  # the most telling first
QUALIFIERS = (*THINGS, "medium", "quality")
Key = tuple[str, ...]


@dataclass(frozen=True)
class Group:
    key: Key
    name_en: str
    name_ru: str
    members: list[int]  # places among the texts


class _Corpus:
    def __init__(self, texts: Sequence[str]) -> None:
        weights = Counter(texts)
        reading = read_terms(list(weights))
        self.spellings = reading.spellings
        self.told = {text: telling(terms) for text, terms in zip(weights, reading.terms, strict=True)}
        self.counts, self.follows = Counter[str](), Counter[tuple[str, str]]()
        for text, terms in self.told.items():
            for term in set(terms):
                self.counts[term] += weights[text]
            for pair in set(pairwise(terms)):
                self.follows[pair] += weights[text]

    def together(self, one: str, other: str) -> int:
        return self.follows[one, other] + self.follows[other, one]

    def commonest(self, terms: Iterable[str]) -> str | None:
        return max(terms, key=lambda term: (self.counts[term], term), default=None)

    def keys(self, text: str) -> list[Key]:
        """The groups that a text could join, the most exact first."""
        terms = self.told[text]
        by_role = defaultdict(list)
        for term in set(terms) - {BREAK}:
            if role_of(term) != "unlisted" or self.counts[term] >= FEWEST:
                by_role[role_of(term)].append(term)
        symptom = self.commonest(by_role["symptom"])
        medium = self.commonest(by_role["medium"]) if symptom else None
        keys: list[tuple[str | None, ...]] = []
        for role in THINGS:
            if not (thing := self.commonest(by_role[role])):
                continue
            which = self._qualifier(thing, [term for kind in QUALIFIERS for term in by_role[kind]], terms, symptom)
            if role == "part":
                keys += [(which or self.commonest(by_role["unit"]), thing), (thing,)]
            elif symptom:
                keys += [(which, thing) if role == "unit" else (which, thing, symptom)]
                keys += [(medium, thing, symptom), (thing, symptom)]
            else:
                keys += [(which, thing)] if role != "place" or by_role["sign"] else []
                keys += [(thing,)] if role == "unit" or (role == "unlisted" and not by_role["place"]) else []
        keys += [(medium, symptom), (symptom,)]
        if not symptom and (sign := self.commonest(by_role["sign"])):
            keys.append((self.commonest(by_role["medium"]), sign))
        return list(dict.fromkeys(tuple(sorted(map(str, key))) for key in keys if all(key)))

    def _qualifier(self, thing: str, others: list[str], terms: list[str], symptom: str | None) -> str | None:
        """Of the text's other terms, the one that most often stands next to the thing in all texts."""
        pairs = {frozenset(pair) for pair in pairwise(terms)}
        usable = [
            term
            for term in others
            if term != thing
            and self.together(term, thing) >= FEWEST - 1
            # The oil of "oil leak at hose" belongs to the leak.
            and not (role_of(term) == "medium" and {term, symptom} in pairs and {term, thing} not in pairs)
        ]
        return max(usable, key=lambda term: (self.together(term, thing), term), default=None)

    def names(self, key: Key, texts: Sequence[str], *, rest: bool) -> tuple[str, str]:
        """In English and Russian. A part's name adds the symptoms that a quarter or more of its texts give.

        `rest` is for what is left of a thing whose usual kinds have their own groups.
        """
        things = [term for term in key if role_of(term) not in ("symptom", "sign")]
        symptoms = [term for term in key if term not in things]
        if not symptoms:
            told = Counter(term for text in texts for term in set(self.told[text]) if role_of(term) == "symptom")
            ranked = sorted(told, key=lambda term: (-told[term], term))[:2]
            symptoms = [term for term in ranked if 4 * told[term] >= len(texts) and told[term] > 1]
        things.sort(key=lambda term: -THINGS.index(role_of(term)) if role_of(term) in THINGS else -len(THINGS))
        if len(things) == 2 and self._reversed(things, texts):
            things.reverse()
        listed = lexicon().terms
        english = {term: self.spellings.get(term, term) for term in (*things, *symptoms)}
        russian = {term: listed[term].name_ru if term in listed else name for term, name in english.items()}
        # Russian would need cases and genders, so the qualifier stands in brackets.
        subject_ru = " ".join([*(russian[term] for term in things[-1:]), *(f"({russian[x]})" for x in things[:-1])])
        subject = " ".join(english[term] for term in things)
        if rest and things:
            subject, subject_ru = f"{subject} (other)", f"{subject_ru} (прочее)"
        if len(things) == 1 and role_of(things[0]) == "medium":
            if symptoms == ["leak"]:
                return _name(f"{subject} leak", []), _name(f"течь ({subject_ru})", [])
            subject, subject_ru = f"{subject} system", f"система ({subject_ru})"
        return (
            _name(subject, [english[term] for term in symptoms]),
            _name(subject_ru, [russian[term] for term in symptoms]),
        )

    def _reversed(self, things: list[str], texts: Sequence[str]) -> bool:
        """Whether English texts mostly put the two the other way round. Russian puts the main word first."""
        order = Counter(pair for text in set(texts) if text.isascii() for pair in pairwise(self.told[text]))
        return order[things[1], things[0]] > order[things[0], things[1]]


def _name(subject: str, symptoms: list[str]) -> str:
    name = ": ".join(filter(None, [subject, ", ".join(symptoms)]))
    return name[0].upper() + name[1:]


def group_texts(
    texts: Sequence[str], contexts: Sequence[Hashable] | None = None, kept: Collection[Key] = ()
) -> list[Group]:
    """The recurring faults, largest first. A text is in one group at most.

    `contexts` tells which texts are of like equipment. A key in `kept` takes its texts however few they are.
    """
    corpus = _Corpus(texts)
    cases = list(zip(texts, contexts or [None] * len(texts), strict=True))
    weights = Counter(cases)
    of_text = {text: corpus.keys(text) for text in corpus.told}
    choices = _with_usual_kinds({case: of_text[case[0]] for case in weights}, weights, kept)
    chosen = _settled(choices, weights, kept)
    members = defaultdict(list)
    for at, case in enumerate(cases):
        if case in chosen:
            members[chosen[case]].append(at)
    naming = Counter[Key]()
    for key, places in members.items():
        naming.update({(term,): len(places) for term in key})
    groups = [
        Group(key, *corpus.names(key, [texts[at] for at in places], rest=naming[key] > 2 * len(places)), places)
        for key, places in members.items()
    ]
    return sorted(groups, key=lambda group: (-len(group.members), group.key))


def nearest_groups(texts: Sequence[str], sizes: Mapping[Key, int]) -> list[Key | None]:
    """For each of a few new texts, the existing group that it would most likely join, without the groups' own texts.

    The groups' keys and sizes stand in for how often terms occur, alone and together.
    """
    corpus = _Corpus(texts)
    for key, size in sizes.items():
        corpus.counts.update(dict.fromkeys(key, size))
        corpus.follows.update(dict.fromkeys(combinations(key, 2), size))
    return [next((key for key in corpus.keys(text) if key in sizes), None) for text in texts]


Case = tuple[str, Hashable]  # a text and its context


def _with_usual_kinds(
    choices: Mapping[Case, list[Key]], weights: Mapping[Case, int], kept: Collection[Key]
) -> dict[Case, list[Key]]:
    """A text that names a part but not which one goes with the usual one of its context, if there is one."""
    kinds: defaultdict[tuple[Hashable, Key], Counter[Key]] = defaultdict(Counter)
    for case, keys in choices.items():
        if len(keys) > 1 and len(keys[1]) == 1 and len(keys[0]) == 2 and role_of(keys[1][0]) == "part":
            kinds[case[1], keys[1]][keys[0]] += weights[case]
    usual = {
        bare: key
        for bare, counts in kinds.items()
        for key, count in counts.most_common(1)
        if count >= USUAL_SHARE * counts.total() and bare[1] not in kept
    }
    bare_weights = Counter[tuple[Hashable, Key]]()
    for case, keys in choices.items():
        bare_weights[case[1], keys[0] if keys else ()] += weights[case]
    # A few texts that say which must not speak for many that do not.
    usual = {bare: key for bare, key in usual.items() if 2 * kinds[bare][key] >= bare_weights[bare]}
    return {
        case: [usual[case[1], keys[0]], *keys] if (case[1], keys[0]) in usual else keys
        for case, keys in choices.items()
        if keys
    }


def _settled(choices: Mapping[Case, list[Key]], weights: Mapping[Case, int], kept: Collection[Key]) -> dict[Case, Key]:
    """Each case's first key that enough others choose too. The most exact of the keys that fall short go first."""
    members: defaultdict[Key, list[Case]] = defaultdict(list)
    for case, keys in choices.items():
        members[keys[0]].append(case)
    dropped: set[Key] = set()
    while short := [
        key for key, cases in members.items() if key not in kept and sum(weights[case] for case in cases) < FEWEST
    ]:
        longest = max(map(len, short))
        going = [key for key in short if len(key) == longest]
        dropped.update(going)
        for case in [case for key in going for case in members.pop(key)]:
            if following := next((key for key in choices[case] if key not in dropped), None):
                members[following].append(case)
    return {case: key for key, cases in members.items() for case in cases}
