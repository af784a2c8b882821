"""`analyse words`, and whether its confidence means what it says."""

import csv

import numpy as np
import pytest
from django.core.management import CommandError

from fleet.methods.texts.labelling import learn
from fleet.workbench.kinds import WORDS
from tests.support import public_data, run, run_json


def table(tmp_path, text):
    (path := tmp_path / "words.csv").write_text(text, encoding="utf-8")
    return path


def test_each_row_with_no_label_gets_a_suggestion_in_order(tmp_path):
    rows = run_json("analyse", "words", table(tmp_path, WORDS.example + "???,\nTotal loss of oil by a leak,\n"))
    assert [row["text"] for row in rows[-3:]] == ["Display is blank", "???", "Total loss of oil by a leak"]
    assert [row["suggestion"] for row in rows[:4]] == ["Leak", "Vibration", "No start", "Leak"]
    assert rows[4]["confidence"] < min(row["confidence"] for row in rows[1:3])
    assert rows[5] == {"text": "???", "suggestion": None, "confidence": 0}


def test_too_few_labels_are_refused(tmp_path):
    with pytest.raises(CommandError, match="Label at least 10 rows"):
        run("analyse", "words", table(tmp_path, "text,label\nleak,a\nnoise,b\nhot,\n"))


def test_labels_that_texts_do_not_tell_get_the_confidence_of_a_guess():
    random = np.random.default_rng(1)
    texts = ["".join(random.choice(list("abcdefghijk"), 8)) for _ in range(260)]
    labeller = learn(texts[:200], random.choice(list("abcd"), 200).tolist())
    chances = [suggestion.confidence for suggestion in labeller.suggest(texts[200:])]
    assert np.mean(chances) == pytest.approx(1 / 4, abs=0.08)
    assert max(chances) < 0.6


def test_the_public_phrases_reach_the_published_figures():
    with public_data("failure_phrases.csv").open(encoding="utf-8") as file:
        rows = np.array(list(csv.reader(file))[1:])
    right, chances = [], []
    for fold in range(5):
        held = np.arange(len(rows)) % 5 == fold
        suggested = learn(*rows[~held].T.tolist()).suggest(rows[held, 0].tolist())
        right += [suggestion.label == label for suggestion, label in zip(suggested, rows[held, 1], strict=True)]
        chances += [suggestion.confidence for suggestion in suggested]
    sure = np.array(chances) >= 0.8
    assert np.mean(right) >= 0.7
    assert sure.mean() >= 0.4
    assert np.array(right)[sure].mean() >= 0.9
    assert np.mean(chances) == pytest.approx(np.mean(right), abs=0.05)
