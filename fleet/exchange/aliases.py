"""Names that were merged or corrected by hand, so that the next export is read as the register now stands."""

from fleet.exchange.models import Alias
from fleet.register.names import name_key

WITHIN = " › "


def within(owner: object, name: object) -> str:
    """A model under its manufacturer, or a tag under its ship. Neither is unique alone."""
    return f"{owner or '-'}{WITHIN}{name or '-'}"


def parted(name: str) -> tuple[str, str]:
    owner, _mark, rest = name.partition(WITHIN)
    return "" if owner == "-" else owner, "" if rest == "-" else rest


def after_renaming(column: str, old: str, new: str) -> dict[tuple[str, str], str | None]:
    """The aliases to store once `old` is called `new`, by column and key. None removes one."""
    old_key, new_key = name_key(old), name_key(new)
    changes: dict[tuple[str, str], str | None] = {}
    if old and old_key != new_key:
        changes[column, old_key] = new
        for key, value in Alias.objects.filter(column=column).values_list("key", "value"):
            if name_key(value) == old_key:
                changes[column, key] = new
        if inner := {"manufacturer": "model", "ship": "tag"}.get(column):
            changes |= _moved_under(inner, old_key, new)
    return changes | {(column, new_key): None}


def _moved_under(column: str, old_owner: str, new_owner: str) -> dict[tuple[str, str], str | None]:
    def moved(name: str) -> str:
        owner, rest = parted(name)
        return within(new_owner, rest) if WITHIN in name and name_key(owner) == old_owner else name

    stored = Alias.objects.filter(column=column).values_list("key", "value")
    return {
        (column, name_key(moved(key))): moved(value)
        for key, value in stored
        if (key, value) != (moved(key), moved(value))
    }


def store(changes: dict[tuple[str, str], str | None]) -> dict[tuple[str, str], str | None]:
    """Returns the changes that would take these back."""
    before = {}
    for (column, key), value in changes.items():
        stored = Alias.objects.filter(column=column, key=key)
        before[column, key] = stored.values_list("value", flat=True).first()
        if value is None:
            stored.delete()
        else:
            Alias.objects.update_or_create(column=column, key=key, defaults={"value": value, "saved_in": None})
    return before
