"""The office renames, joins and splits groups. Each is a rule that also applies to the texts still to come."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.texts.models import Fault
from fleet.texts.reading import lock_faults, reroute, term_sets


def settled(fault: Fault) -> Fault:
    """The stored group, locked, and from now on kept. Call it inside a transaction."""
    stored = lock_faults()[fault.pk]
    if stored.joined_to:
        raise StaleEdit(_("Someone has joined this group to “%(name)s”.") % {"name": stored.joined_to}, code="stale")
    Fault.objects.filter(pk=stored.pk).update(settled=True)
    stored.settled = True
    return stored


@transaction.atomic
def rename(fault: Fault, title: str, *, user: User | None) -> None:
    """An empty title brings back the name that the texts give."""
    stored = settled(fault)
    stored.title = title.strip()
    audit.save(stored, user=user)


@transaction.atomic
def join(fault: Fault, target: Fault, *, user: User | None) -> None:
    if fault == target:
        raise ValidationError({"target": _("Choose another group.")})
    stored = settled(fault)
    stored.joined_to = settled(target)
    audit.save(stored, user=user)
    reroute([stored.pk])


@transaction.atomic
def separate(fault: Fault, *, user: User | None) -> None:
    """Take back the joining of this group to another."""
    stored = lock_faults()[fault.pk]
    stored.joined_to = None
    audit.save(stored, user=user)
    reroute(Fault.objects.filter(settled=True).values_list("pk", flat=True))


@transaction.atomic
def split(fault: Fault, words: str, title: str = "", *, user: User | None) -> Fault:
    """A new group of the failures whose descriptions have all these words, in any spelling."""
    stored, words = settled(fault), words.strip()
    if not term_sets([words])[words]:
        raise ValidationError({"words": _("Give a word for a part or a symptom. Sides and numbers are not read.")})
    name = f"{stored} / {words}"
    new = Fault(name_en=name, name_ru=name, title=title.strip(), split_from=stored, split_words=words, settled=True)
    audit.save(new, user=user)
    reroute([stored.pk])
    if not new.readings.exists():
        raise ValidationError({"words": _("No description of this group has these words.")})
    if not stored.readings.exists():
        raise ValidationError({"words": _("Every description of this group has these words.")})
    return new
