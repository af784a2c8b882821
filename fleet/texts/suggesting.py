"""Suggested codes. One changes nothing until a person accepts it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.core import signing
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import OFFICE, User
from fleet.accounts.scoping import visible
from fleet.register.models import Code, FittedPart, Installation
from fleet.register.names import name_key
from fleet.reports.causes import CAUSED_BY_ANOTHER
from fleet.reports.drafting import locked
from fleet.reports.models import FailureAct, Status
from fleet.texts.coding import blanks, fill
from fleet.texts.learning import labellers
from fleet.texts.models import AcceptedSuggestion, CodedField
from fleet.texts.wording import chance

LEAST_CONFIDENCE = 0.5
SALT = "fleet.texts.suggestion"
COLUMNS = {"part": "part", "symptom": "symptom_id", "cause": "cause_id"}


class Suggested(NamedTuple):
    field: str
    value: str  # a part's name, or a code
    confidence: float

    @property
    def code(self) -> Code | None:
        return None if self.field == "part" else Code.objects.filter(code_list=self.field, code=self.value).first()

    @property
    def label(self) -> str:
        return str(self.code or self.value)

    @property
    def sentence(self) -> str:
        values = {"field": CodedField(self.field).label, "value": self.label, "chance": chance(self.confidence)}
        return _("Suggested %(field)s: %(value)s (%(chance)s likely)") % values

    @property
    def token(self) -> str:
        """Comes back with the acceptance, so that the record holds what was really offered."""
        return signing.dumps(list(self), salt=SALT)


def _offered(token: str) -> Suggested | None:
    try:
        return Suggested(*signing.loads(token, salt=SALT))
    except signing.BadSignature:
        return None


def suggestions(text: str, user: User) -> list[Suggested]:
    if not text.strip():
        return []
    found = []
    for field, labeller in labellers().items():
        ((label, confidence),) = labeller.suggest([text])
        if label and confidence > LEAST_CONFIDENCE:
            suggested = Suggested(field, label, confidence)
            if _may_see_part(label, user) if field == "part" else suggested.code and not _decides_counting(suggested):
                found.append(suggested)
    return found


def _decides_counting(suggested: Suggested) -> bool:
    return (suggested.field, suggested.value) == ("cause", CAUSED_BY_ANOTHER)


def _may_see_part(name: str, user: User) -> bool:
    """A part's name is free text. A crew gets only one that its own ships' parts lists or acts have."""
    models, key = visible(Installation.objects.all(), user).values("model"), name_key(name)
    return (
        user.role in OFFICE
        or FittedPart.objects.filter(model__in=models, part__key=key).exists()
        or visible(FailureAct.objects.filter(part_key=key), user).exists()
    )


def for_open_fields(act: FailureAct, user: User) -> list[Suggested]:
    open_fields = {field for field, values in blanks().items() if getattr(act, field) in values}
    return [x for x in suggestions(act.description if open_fields else "", user) if COLUMNS[x.field] in open_fields]


def holds(act: FailureAct, field: str, value: str) -> bool:
    stated: Any = getattr(act, field)
    return bool(stated) and (stated if field == "part" else stated.code) == value


def _record(act: FailureAct, suggested: Suggested, user: User) -> None:
    record = act.accepted_suggestions.filter(field=suggested.field).first() or AcceptedSuggestion(act=act)
    record.field, record.value, record.confidence = suggested
    record.user = user
    audit.save(record, user=user)


@transaction.atomic
def note_accepted(act: FailureAct, tokens: Iterable[str], *, user: User) -> None:
    """For a draft just saved: record the suggestions that it took, and forget those that it no longer holds."""
    for record in act.accepted_suggestions.all():
        if not holds(act, record.field, record.value):
            audit.delete(record, user=user)
    for suggested in filter(None, map(_offered, tokens)):
        if holds(act, suggested.field, suggested.value):
            _record(act, suggested, user)


@transaction.atomic
def accept(act: FailureAct, token: str, *, user: User, version: int | None = None) -> None:
    """The office takes a suggestion for a field that the act leaves open."""
    stored, suggested = locked(act, version), _offered(token)
    if stored.status not in (Status.SUBMITTED, Status.ACCEPTED):
        raise ValidationError(_("Only an act that is with the office can take a suggestion here."))
    if suggested is None or (suggested.field != "part" and suggested.code is None):
        raise ValidationError(_("This suggestion is no longer offered."))
    given = {COLUMNS[suggested.field]: suggested.code.pk if suggested.code else suggested.value}
    if stored.pk not in fill([stored.pk], given, user=user, reason=_("An accepted suggestion.")):
        raise ValidationError(_("The act already states this. Nothing was changed."))
    _record(stored, suggested, user)
