"""Turning a text into terms, through inflection, abbreviations, typing errors and language.

`terms.csv` is model-written. It gives each term a role, a Russian name and its spellings; a spelling that ends in *
is the start of a word.
"""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

LONGEST_TEXT = 600  # characters read; a long report names its fault first
LONGEST_WORD = 40
SHORTEST_CORRECTED = 5  # Shorter words that differ in one letter are mostly different words.
RARER_BY = 5  # A typing error is this many times rarer than its word.
BREAK = ""
"""Stands between terms that are not neighbours in the text."""

_TOKEN = re.compile(r"[^\W_]+(?:/[^\W_]+)*|[,;:.()&\n]")
_NUMBERED = re.compile(r"\b(?:no|nr)\.? ?(?=\d)|['’`]")
_DOTTED = re.compile(r"\b([a-z])[.\\]([a-z])\b\.?")
_RUSSIAN_ENDING = re.compile(r"(?<=...)(?:[аяыи]ми|[ое]го|[ое]му|[аяоеыиую][йяемхвю]|[аяоеыиуюьй])$")


class Term(NamedTuple):
    role: str
    family: str  # shared by kindred symptoms
    name_ru: str


class Lexicon(NamedTuple):
    terms: dict[str, Term]
    words: dict[str, str]
    starts: dict[str, str]
    phrases: dict[tuple[str, ...], str]


@cache
def lexicon() -> Lexicon:
    with (Path(__file__).parent / "terms.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    known = Lexicon({row["term"]: Term(row["role"], row["family"], row["name_ru"]) for row in rows}, {}, {}, {})
    spellings = [(text, row["term"]) for row in rows for text in (row["term"].lower(), *row["spellings"].split("|"))]
    for text, term in spellings:
        if text and " " not in text:
            (known.starts if text.endswith("*") else known.words)[text.rstrip("*")] = term
    for text, term in spellings:
        if " " in text:
            words = (_listed(word, known) or _stem(word) for word in text.split())
            known.phrases[tuple(word for word in words if word != "the")] = term
    return known


def role_of(term: str) -> str:
    """A word that the list lacks has the role "unlisted"."""
    listed = lexicon().terms.get(term)
    return listed.role if listed else "unlisted"


def _listed(word: str, known: Lexicon) -> str | None:
    if word in known.words:
        return known.words[word]
    if not word.isascii():
        return next((known.starts[word[:end]] for end in range(len(word), 2, -1) if word[:end] in known.starts), None)
    for ending in ("s", "es", "ed", "ing"):
        if word.endswith(ending) and len(base := word.removesuffix(ending)) > 2:
            undoubled = base[:-1] if base[-1] == base[-2] else base
            if form := next((form for form in (base, f"{base}e", undoubled) if form in known.words), None):
                return known.words[form]
    return None


def _stem(word: str) -> str:
    if not word.isascii():
        return _RUSSIAN_ENDING.sub("", word)
    return word[:-1] if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us")) else word


@lru_cache(maxsize=50_000)
def _term(word: str) -> str:
    return _listed(word, lexicon()) or _stem(word)


def words_of(text: str) -> list[str]:
    """In lower case, with `BREAK` for punctuation and numbers."""
    plain = _DOTTED.sub(r"\1/\2", _NUMBERED.sub("", text[:LONGEST_TEXT].casefold().replace("ё", "е")))
    known, words = lexicon().words, list[str]()
    for token in _TOKEN.findall(plain):
        if token == "." and words and _is_shortened(words[-1]):
            continue
        for word in [token] if token in known or "/" not in token else token.split("/"):
            letters = word.strip("0123456789")
            words.append(letters[:LONGEST_WORD] if letters in known or word.isalpha() else BREAK)
    return words


def _is_shortened(word: str) -> bool:
    """Whether a full stop after it, as in "mech. seal", is likely not to end the sentence."""
    return len(word) <= 4 and len(_term(word)) > len(word) + 2


def _shortenings(word: str) -> set[str]:
    """Two words share one of these if a letter is added, dropped, changed or swapped. The first letter must agree."""
    return {word, *(word[:at] + word[at + 1 :] for at in range(1, len(word)))}


def _one_slip_apart(word: str, other: str) -> bool:
    if len(word) != len(other):
        return True
    differing = [at for at in range(len(word)) if word[at] != other[at]]
    return len(differing) == 1 or (len(differing) == 2 and differing[1] - differing[0] == 1)


@cache
def _listed_forms() -> dict[str, set[str]]:
    known = lexicon()
    names = [term.name_ru.replace("ё", "е") for term in known.terms.values() if term.name_ru.isalpha()]
    inflected = [
        word.removesuffix("e") + ending
        for word, term in known.words.items()
        if word.isascii() and role_of(term) in ("symptom", "sign", "other")
        for ending in ("ed", "ing")
    ]
    return _by_shortening(word for word in (*known.words, *names, *inflected) if _term(word) in known.terms)


def _by_shortening(words: Iterable[str]) -> dict[str, set[str]]:
    index = defaultdict(set)
    for word in words:
        if len(word) >= SHORTEST_CORRECTED - 1:
            for short in _shortenings(word):
                index[short].add(word)
    return dict(index)


def _corrections(counts: Mapping[str, int]) -> dict[str, str]:
    """The term that each rare, unlisted word was meant to be."""
    listed, of_term = lexicon().terms, Counter[str]()
    for word, count in counts.items():
        of_term[_term(word)] += count
    indexes = _listed_forms(), _by_shortening(word for word in counts if of_term[_term(word)] >= RARER_BY)
    corrections = {}
    for word in counts:
        if len(word) < SHORTEST_CORRECTED - 1 or (term := _term(word)) in listed:
            continue
        near = {other for short in _shortenings(word) for index in indexes for other in index.get(short, ())}
        if len(word) < SHORTEST_CORRECTED:  # only a dropped letter or a swap
            near = {other for other in near if len(other) > len(word) or sorted(other) == sorted(word)}
        meant = [
            other
            for other in {_term(other) for other in near if _one_slip_apart(word, other)}
            if of_term[other] >= RARER_BY * of_term[term]
            or (other in listed and of_term[term] <= 2 and len(word) >= SHORTEST_CORRECTED)
        ]
        if meant:
            corrections[word] = max(meant, key=lambda other: (of_term[other], other))
    return corrections


def _joined(terms: list[str]) -> Iterator[str]:
    phrases, at = lexicon().phrases, 0
    while at < len(terms):
        phrase = phrases.get(tuple(terms[at : at + 2]))
        yield phrase or terms[at]
        at += 2 if phrase else 1


class Reading(NamedTuple):
    terms: list[list[str]]  # of each text, in its order
    spellings: dict[str, str]  # how each unlisted term is most often written


def read_terms(texts: Sequence[str]) -> Reading:
    """Typing errors are told from real words by how rare they are among these texts."""
    shared: dict[str, str] = {}  # one copy of each word in memory
    words = [[shared.setdefault(word, word) for word in words_of(text)] for text in texts]
    counts = Counter(word for text in words for word in set(text))
    corrections = _corrections(counts)
    meant = {word: corrections.get(word) or _term(word) for word in counts}
    spellings = {meant[word]: word for word in sorted(counts, key=lambda word: (counts[word], word))}
    terms = [list(_joined([meant[word] for word in text if meant[word] != "the"])) for text in words]
    return Reading(terms, {term: word for term, word in spellings.items() if role_of(term) == "unlisted"})


def telling(terms: Sequence[str]) -> list[str]:
    """With `BREAK` for each term that says nothing of the fault, such as a side, a repair or a denied symptom."""
    told: list[str] = []
    for at, term in enumerate(terms):
        role = role_of(term)
        denied = role == "symptom" and at > 0 and terms[at - 1] == "not"
        if term in ("high", "low") and (state := _state(term, terms[at + 1 : at + 4], terms[max(at - 1, 0) : at])):
            told += [BREAK, state, BREAK]
        else:
            told.append(BREAK if denied or role == "other" or (role == "unlisted" and len(term) < 3) else term)
    return told


def _state(direction: str, after: Sequence[str], before: Sequence[str]) -> str | None:
    """The symptom in "high exhaust temperature", whose two words stand apart."""
    phrases = lexicon().phrases
    return next((phrases[direction, term] for term in (*after, *before) if (direction, term) in phrases), None)
