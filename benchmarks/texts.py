"""python -m benchmarks.texts: the grouping of 100,000 simulated descriptions, and the accuracy of suggested labels.

With --phrases FILE, a CSV of texts and labels is also tried in five folds, on ten random divisions.
"""

import argparse
import csv
import resource
import sys
from collections import Counter
from pathlib import Path
from time import process_time

import numpy as np

from fleet.methods.texts.grouping import group_texts
from fleet.methods.texts.labelling import SURE, learn
from fleet.methods.texts.terms import lexicon, role_of

MOST_SECONDS, MOST_MEGABYTES = 60, 1024
FOLDS, DIVISIONS = 5, 10


def descriptions(count: int) -> tuple[list[str], list[int]]:
    """Texts of 300 faults, with the fault of each. Spelling and order vary, and one word in twenty has a slip."""
    random, spellings = np.random.default_rng(1), dict[str, list[str]]()
    for word, term in lexicon().words.items():
        spellings.setdefault(term, []).append(word)
    parts, units, symptoms = ([x for x in spellings if role_of(x) == role] for role in ("part", "unit", "symptom"))
    pairs = random.permutation([(unit, part) for unit in units for part in parts])[:300].tolist()
    faults = [(*pair, symptoms[random.integers(len(symptoms))]) for pair in pairs]

    def typed(term: str) -> str:
        word = spellings[term][random.integers(len(spellings[term]))]
        at = random.integers(1, max(len(word), 2))
        return word[:at] + word[at + 1 :] if len(word) > 4 and random.random() < 0.05 else word

    chosen, texts = random.integers(len(faults), size=count).tolist(), []
    for number, at in enumerate(chosen):
        unit, part, symptom = map(typed, faults[at])
        orders = (f"{unit} {part} {symptom}", f"{symptom} at {part} of {unit}", f"Renewed L/H {unit} {part}")
        texts.append(f"{orders[random.integers(3)]}, found during the watch. Job {number}")
    return texts, chosen


def try_labels(path: Path) -> None:
    with path.open(encoding="utf-8") as file:
        rows = np.array([row[:2] for row in csv.reader(file)][1:])
    figures = []
    for seed in range(DIVISIONS):
        folds = np.random.default_rng(seed).permutation(len(rows)) % FOLDS
        right, chances = np.zeros(len(rows), bool), np.zeros(len(rows))
        for held in (folds == fold for fold in range(FOLDS)):
            labeller = learn(rows[~held, 0].tolist(), rows[~held, 1].tolist())
            assert labeller
            suggested = labeller.suggest(rows[held, 0].tolist())
            right[held] = np.array([x.label for x in suggested]) == rows[held, 1]
            chances[held] = [x.confidence for x in suggested]
        figures.append([right.mean(), chances.mean(), (chances >= SURE).mean(), right[chances >= SURE].mean()])
    for name, values in zip(("right", "confidence", "sure", "right when sure"), np.transpose(figures), strict=True):
        print(f"{name}: {values.mean():.3f} ({values.min():.3f} to {values.max():.3f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--texts", type=int, default=100_000)
    parser.add_argument("--phrases", type=Path)
    options = parser.parse_args()
    texts, faults = descriptions(options.texts)
    started = process_time()
    groups = group_texts(texts)
    seconds, megabytes = process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    sizes = Counter((faults[at], group.key) for group in groups for at in group.members)
    together = sum({fault: size for (fault, _key), size in reversed(sizes.most_common())}.values()) / len(texts)
    pure = sum({key: size for (_fault, key), size in reversed(sizes.most_common())}.values()) / len(texts)
    print(f"{len(texts)} texts in {len(groups)} groups: {seconds:.1f} s of processor time, {megabytes:.0f} MB")
    print(f"in their fault's largest group: {together:.3f}; of their group's commonest fault: {pure:.3f}")
    if options.phrases:
        try_labels(options.phrases)
    sys.exit(seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    main()
