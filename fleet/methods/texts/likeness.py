"""How alike two failure descriptions are."""

from collections import Counter
from collections.abc import Sequence
from math import log, sqrt

from fleet.methods.texts.terms import BREAK, read_terms, role_of, telling


def likeness(text: str, others: Sequence[str]) -> list[float]:
    """From 0 to 1 for each of `others`: the cosine between the sets of terms, with rare terms weighing more."""
    distinct = list(dict.fromkeys([text, *others]))
    bags = [
        {term for term in telling(terms) if role_of(term) != "sign"} - {BREAK} for terms in read_terms(distinct).terms
    ]
    counts = Counter(term for bag in bags for term in bag)
    squares = {term: (1 + log((1 + len(bags)) / (1 + count))) ** 2 for term, count in counts.items()}
    lengths = [sqrt(sum(squares[term] for term in bag)) or 1 for bag in bags]
    scores = {
        other: sum(squares[term] for term in bag & bags[0]) / (length * lengths[0])
        for other, bag, length in zip(distinct, bags, lengths, strict=True)
    }
    return [scores[other] for other in others]
