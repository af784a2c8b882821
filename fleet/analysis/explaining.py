"""What else could explain a ratio: what was checked, and what each allowance did."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from math import log

from django.utils.text import get_text_list
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.blocks.kinds import Block, Text, heading
from fleet.register.models import EquipmentClass
from fleet.web.numbers import shown, significant
from fleet.web.tables import Column, Table

Steps = Mapping[str, float | None]
CHECKED = {
    "recorded": _("As recorded, within the same classes"),
    "repeats": _("Repeat repairs counted once"),
    "period": _("Each quarter's reporting allowed for"),
    "age": _("Age allowed for"),
    "use": _("Share of time running allowed for"),
    "duty": _("Duty, by the position's name, allowed for"),
    "ship": _("Each ship's trade and reporting allowed for"),
    "items": _("Single troubled items left out"),
    "today": _("Its later records alone"),
}
ONCE = {
    "repeats": _("%(ratio)s once repeat repairs are counted once"),
    "period": _("%(ratio)s once each quarter's reporting is allowed for"),
    "age": _("%(ratio)s once age is allowed for"),
    "use": _("%(ratio)s once the share of time running is allowed for"),
    "duty": _("%(ratio)s once duty is allowed for"),
    "ship": _("%(ratio)s once its ships' trade and reporting are allowed for"),
    "items": _("%(ratio)s without single troubled items"),
    "today": _("%(ratio)s in its later records alone"),
}
INSEPARABLE = {
    "age": _("cannot be told apart from its age"),
    "use": _("cannot be told apart from how much it runs"),
    "duty": _("cannot be told apart from its duty"),
    "ship": _("cannot be told apart from its ships"),
    "reporting": _("cannot be told apart from fuller reporting"),
}
NOTICEABLE = log(1.12)
MOST_CLASSES = 3


def _changes(steps: Steps) -> list[tuple[str, float | None, float]]:
    """Each allowance in its order, with the ratio after it and the logarithm of what it multiplied the ratio by."""
    ordered = [(name, steps[name]) for name in CHECKED if name in steps]
    return [
        (name, after, log(after / before) if before and after else 0.0)
        for (_name, before), (name, after) in pairwise([("", None), *ordered])
    ]


def steps_sentence(steps: Steps) -> str:
    if steps.get("recorded") is None:
        return ""
    moved = [
        str(ONCE[name]) % {"ratio": significant(ratio)}
        for name, ratio, change in _changes(steps)
        if abs(change) > NOTICEABLE
    ]
    values = {"ratio": significant(steps["recorded"]), "steps": "; ".join(moved)}
    if moved:
        return gettext("As recorded it is %(ratio)s times as often; %(steps)s.") % values
    return gettext("As recorded it is %(ratio)s; age, duty, use and repeat repairs each change that little.") % values


def caveat(inseparable_from: str | None, since: date | None) -> str:
    if inseparable_from == "reporting":
        return gettext("Its serious failures do not bear this out, so its crews may simply report more fully.")
    if inseparable_from:
        text = gettext("In these records it %(reason)s, so they give no advice on it.")
        return text % {"reason": INSEPARABLE[inseparable_from]}
    if since:
        return gettext("It seems to have improved, so it is judged on the records since %(day)s.") % {
            "day": shown(since)
        }
    return ""


def steps_blocks(steps: Steps) -> list[Block]:
    if steps.get("recorded") is None:
        return []

    def effect(row: tuple[str, float | None, float]) -> str:
        if row[0] == "recorded":
            return ""
        if abs(row[2]) <= NOTICEABLE:
            return gettext("changes little")
        return gettext("lowers it") if row[2] < 0 else gettext("raises it")

    columns: list[Column[tuple[str, float | None, float]]] = [
        Column(_("What was checked"), lambda row: str(CHECKED[row[0]])),
        Column(_("Times as often"), lambda row: row[1], numeric=True),
        Column(_("What that did"), effect),
    ]
    intro = _("Each line adds one allowance to those above it. What the records do not hold cannot be allowed for.")
    return [
        heading(_("What else could explain it?")),
        Text(intro),
        Table("allowances", columns, _changes(steps), plain=True),
    ]


def equipment_named(class_ids: list[int]) -> str:
    named = EquipmentClass.objects.in_bulk(class_ids[:MOST_CLASSES])
    labels = [str(named[pk].name) for pk in class_ids if pk in named]
    lowered = [label if label[1:2].isupper() else label[:1].lower() + label[1:] for label in labels]
    return str(get_text_list(lowered, gettext("and")))
