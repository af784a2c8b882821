"""Learning each field's values from the company's coded acts, and keeping the result as plain JSON."""

import hashlib
import json
from functools import lru_cache

from django.db.models import Q

from fleet.database.bulk import read_rows
from fleet.methods.texts.labelling import MOST_EXAMPLES, Labeller, learn
from fleet.register.models import Ship
from fleet.register.names import name_key
from fleet.texts.coding import NOT_ESTABLISHED
from fleet.texts.models import AcceptedSuggestion, CodedField, Learned
from fleet.texts.reading import described_acts, opening

FEWEST_ACTS = 30


def examples(field: str) -> list[tuple[str, str]]:
    """The latest texts with their values. Accepted suggestions are left out: they would confirm themselves."""
    acts = described_acts().exclude(pk__in=AcceptedSuggestion.objects.filter(field=field).values("act"))
    if Ship.objects.filter(dataset=None).exists():
        acts = acts.filter(position__ship__dataset=None)
    stated: dict[str, tuple[str, Q]] = {
        "part": ("part", ~Q(part="")),
        "symptom": ("symptom__code", Q(symptom__isnull=False)),
        "cause": ("cause__code", Q(cause__isnull=False) & ~Q(cause__code=NOT_ESTABLISHED)),
    }
    column, condition = stated[field]
    latest = acts.filter(condition).annotate(text=opening()).order_by("-pk").values_list(column, "text")
    spellings: dict[str, str] = {}
    return [(text, spellings.setdefault(name_key(value), value)) for value, text in read_rows(latest[:MOST_EXAMPLES])]


def learn_fields() -> None:
    for field in CodedField.values:
        pairs = examples(field)
        digest = hashlib.sha256(json.dumps(pairs).encode()).hexdigest()
        if not Learned.objects.filter(field=field, digest=digest).exists():
            labeller = learn([x[0] for x in pairs], [x[1] for x in pairs]) if len(pairs) >= FEWEST_ACTS else None
            stored = {"digest": digest, "labeller": labeller.as_json() if labeller else None}
            Learned.objects.update_or_create(field=field, defaults=stored)


def labellers() -> dict[str, Labeller]:
    digests = dict(Learned.objects.filter(labeller__isnull=False).values_list("field", "digest"))
    return {field: found for field in CodedField.values if field in digests and (found := _read(field, digests[field]))}


@lru_cache(maxsize=len(CodedField))
def _read(field: str, _digest: str) -> Labeller | None:
    stored = Learned.objects.filter(field=field).values_list("labeller", flat=True).first()
    return Labeller.from_json(stored) if stored else None
