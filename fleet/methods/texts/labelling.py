"""Learning labels from texts: logistic regression on the TF-IDF of character n-grams and of terms.

scikit-learn takes a second to import, so each function imports what it needs.
"""

import warnings
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import expit, logit, softmax

from fleet.methods.estimates import Floats
from fleet.methods.texts.terms import lexicon, read_terms, words_of

FEWEST_EXAMPLES = 10
MOST_EXAMPLES = 10_000
MOST_LABELS = 100
MOST_WEIGHTS = 600_000  # features times labels, which sets the memory and the time of a fit
FOLDS = 10
ENOUGH_TRIALS = 1000
REMEMBERED = 500  # texts whose features are kept for a second reading
MOST_COMPACTED = 1000
SURE = 0.8
INVERSE_PENALTY = 60.0
TERM_REPEATS = 6  # so that a term weighs about as much as its word's n-grams
_ARRAYS = ("idf", "weights", "calibration", "familiarity")
RARE = ""
"""Stands for all the labels beyond the commonest. It is never suggested."""


class Suggestion(NamedTuple):
    label: str | None  # None for a text that shares nothing with the examples
    confidence: float


class Trial(NamedTuple):
    """How suggestions fared on examples that were held out of the learning."""

    tried: int
    right: int
    sure: int  # with a confidence of `SURE` or more
    sure_right: int


@lru_cache(maxsize=REMEMBERED)
def _features(text: str) -> list[str]:
    return list(_each_feature(text))


def _each_feature(text: str) -> Iterator[str]:
    for word in filter(None, words_of(text)):
        padded = f" {word} "
        yield from (padded[at : at + size] for size in (2, 3, 4, 5) for at in range(len(padded) - size + 1))
    for term in read_terms([text]).terms[0]:
        if listed := lexicon().terms.get(term):
            yield from (f"={term}{copy}" for copy in range(TERM_REPEATS))
            yield from (f"~{listed.family}{copy}" for copy in range(TERM_REPEATS) if listed.family)
    # A label may hang on a number or a code, such as "E42".
    yield from (f"#{word}" for word in text[:200].casefold().split() if any(map(str.isdigit, word)))


def _vectoriser(**settings: Any) -> Any:
    from sklearn.feature_extraction.text import TfidfVectorizer

    return TfidfVectorizer(analyzer=_features, sublinear_tf=True, **settings)


@dataclass(frozen=True)
class Labeller:
    """Plain lists and arrays only, so that it can be stored without a pickle."""

    labels: list[str]
    features: list[str]
    idf: Floats
    weights: Floats  # a row for each feature and a last one of intercepts; a column for each label
    calibration: Floats  # the log-odds of being right, as a linear function of `_evidence`
    familiarity: Floats  # of each text in the trials, in rising order
    trial: Trial

    def as_json(self) -> dict[str, Any]:
        arrays = {name: b64encode(getattr(self, name).astype("<f4").tobytes()).decode() for name in _ARRAYS}
        return {"labels": self.labels, "features": self.features, "trial": list(self.trial), **arrays}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Labeller":
        arrays = {name: np.frombuffer(b64decode(stored[name]), "<f4").astype(float) for name in _ARRAYS}
        arrays["weights"] = arrays["weights"].reshape(-1, len(stored["labels"]))
        return cls(stored["labels"], stored["features"], trial=Trial(*stored["trial"]), **arrays)

    def _ceiling(self, shares_known: Floats) -> Floats:
        """Trials vouch only for texts as familiar as theirs. A stranger one may be of a label that has no example.

        Where they cannot vouch, the limit is a cautious rule of thumb: the square of the text's known share.
        """
        as_strange = np.searchsorted(self.familiarity, shares_known + 1e-6, side="right")
        return np.maximum(as_strange / (as_strange + 2), shares_known**2)

    @cached_property
    def _reader(self) -> Any:
        reader = _vectoriser(vocabulary=self.features)
        reader.idf_ = self.idf
        return reader

    def suggest(self, texts: Sequence[str]) -> list[Suggestion]:
        distinct, known, answers = list(dict.fromkeys(texts)), set(self.features), {}
        for first in range(0, len(distinct), REMEMBERED):
            batch = distinct[first : first + REMEMBERED]
            rows = self._reader.transform(batch)
            shares = np.array([_share_known(text, known) for text in batch])
            best, evidence = _evidence(rows, self.weights, self.labels, shares)
            chances = np.minimum(expit(evidence @ self.calibration), self._ceiling(shares))
            for text, at, chance, size in zip(batch, best, chances, rows.getnnz(1), strict=True):
                answers[text] = Suggestion(self.labels[at], float(chance)) if size else Suggestion(None, 0.0)
        return [answers[text] for text in texts]


def _share_known(text: str, known: set[str]) -> float:
    features = set(_features(text))
    return len(features & known) / max(len(features), 1)


def _evidence(rows: Any, weights: Floats, labels: list[str], shares_known: Floats) -> tuple[Any, Floats]:
    """Each row's likeliest label, and what tells how far to trust it: its odds, and how familiar the text is."""
    chances = softmax(rows @ weights[:-1] + weights[-1], axis=1)
    chances[:, [label == RARE for label in labels]] = 0
    odds = logit(np.clip(chances.max(axis=1), 1e-4, 1 - 1e-4))
    return chances.argmax(axis=1), np.column_stack([np.ones(len(odds)), odds, shares_known - 1])


def _compact(rows: Any) -> tuple[Any, Callable[[Floats], Floats]]:
    """Few rows span few dimensions, and the same fit is far quicker in those. With the way back for its weights."""
    count = rows.shape[0]
    if count > MOST_COMPACTED:
        return rows, lambda weights: weights
    lower = cholesky((rows @ rows.T).toarray() + 1e-8 * np.eye(count), lower=True)
    return lower, lambda weights: rows.T @ solve_triangular(lower, weights, trans="T", lower=True)


def _weights(rows: Any, texts: Any, labels: Any, label_count: int) -> Floats:
    """Like examples are fitted once, with their number as the weight. A label with no example is never chosen."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    (texts, labels), counts = np.unique([texts, labels], axis=1, return_counts=True)
    present, weights = np.unique(labels), np.zeros((rows.shape[1] + 1, label_count))
    weights[-1] = -50
    weights[-1, present] = 0
    if len(present) > 1:
        examples, back = _compact(rows[texts])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # The trials measure the fit as it is.
            warnings.filterwarnings("ignore", "The number of unique classes")
            fit = LogisticRegression(C=INVERSE_PENALTY, tol=3e-4).fit(examples, labels, sample_weight=counts)
        weights[:, present[-len(fit.coef_) :]] = np.vstack([back(fit.coef_.T), fit.intercept_])
    return weights


def _calibration(evidence: Floats, right: Any) -> Floats:
    """Platt's scaling, with his softened targets, so that a few trials that all went well do not give certainty."""
    from sklearn.linear_model import LogisticRegression

    hits, misses = right.sum(), (~right).sum()
    targets = np.where(right, (hits + 1) / (hits + 2), 1 / (misses + 2))
    fit = LogisticRegression(C=10).fit(
        np.tile(evidence[:, 1:], (2, 1)), np.repeat([1, 0], len(right)), sample_weight=np.r_[targets, 1 - targets]
    )
    return np.array([*fit.intercept_, *fit.coef_[0]])


def learn(texts: Sequence[str], labels: Sequence[str]) -> Labeller | None:
    """None with fewer than `FEWEST_EXAMPLES` texts that have words, or fewer than two labels.

    The confidence is fitted to how often suggestions were right on examples held out in turn.
    """
    random = np.random.default_rng(0)
    usable = [pair for pair in zip(texts, labels, strict=True) if any(map(str.isalnum, pair[0][:200]))]
    examples = [usable[at] for at in random.permutation(len(usable))[:MOST_EXAMPLES]]
    common = {label for label, _count in Counter(label for _text, label in examples).most_common(MOST_LABELS)}
    if len(examples) < FEWEST_EXAMPLES or len(common) < 2:
        return None
    distinct, text_at = _numbered([text for text, _label in examples])
    names, label_at = _numbered([label if label in common else RARE for _text, label in examples])
    reader = _vectoriser(max_features=MOST_WEIGHTS // max(len(names), 20))
    rows, features = reader.fit_transform(distinct), reader.get_feature_names_out()

    evidence, right, fold_of = list[Floats](), list[bool](), np.arange(len(examples)) % FOLDS
    for fold in range(FOLDS):
        if len(right) >= ENOUGH_TRIALS:
            break
        held, rest = fold_of == fold, fold_of != fold
        seen = rows[np.unique(text_at[rest])].getnnz(0) > 0
        known = set(features[seen])
        shares = np.array([_share_known(distinct[at], known) for at in text_at[held]])
        weights = _weights(rows[:, seen], text_at[rest], label_at[rest], len(names))
        best, told = _evidence(_unit_rows(rows[text_at[held]][:, seen]), weights, names, shares)
        evidence.append(told)
        right += (best == label_at[held]).tolist()

    trials, hits = np.vstack(evidence), np.array(right)
    calibration = _calibration(trials, hits)
    sure = expit(trials @ calibration) >= SURE
    trial = Trial(len(hits), int(hits.sum()), int(sure.sum()), int(hits[sure].sum()))
    weights = _weights(rows, text_at, label_at, len(names))
    return Labeller(names, features.tolist(), reader.idf_, weights, calibration, np.sort(trials[:, 2] + 1), trial)


def _numbered(values: list[str]) -> tuple[list[str], Any]:
    places = {value: at for at, value in enumerate(sorted(set(values)))}
    return list(places), np.array([places[value] for value in values])


def _unit_rows(rows: Any) -> Any:
    """As a new text's row is: scaled over the features that the examples have."""
    from sklearn.preprocessing import normalize

    return normalize(rows)
