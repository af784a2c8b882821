"""Which part of the catalogue a name in an act, a request or a file means."""

from collections import defaultdict

from fleet.register.models import FittedPart, Part
from fleet.register.names import name_key


class PartNames:
    def __init__(self) -> None:
        self.by_name: dict[str, list[int]] = defaultdict(list)
        self.by_number: dict[str, list[int]] = defaultdict(list)
        self.exactly: dict[tuple[str, str], int] = {}
        for pk, key, number in Part.objects.values_list("pk", "key", "part_number"):
            self.add(pk, key, number)
        self._on_model: dict[tuple[int | None, str], list[int]] = defaultdict(list)
        for model, part, key in FittedPart.objects.values_list("model", "part", "part__key"):
            self._on_model[model, key].append(part)

    def add(self, pk: int, key: str, number: str) -> None:
        self.by_name[key].append(pk)
        self.exactly[key, name_key(number)] = pk
        if number:
            self.by_number[name_key(number)].append(pk)

    def find(self, name: str, number: str = "", model_id: int | None = None) -> int | None:
        """None if no part fits, or several do."""
        key, number = name_key(name), name_key(number)
        if number:
            numbered = self.by_number.get(number, [])
            only = numbered[0] if len(numbered) == 1 else None
            return self.exactly.get((key, number)) or only or self.exactly.get((key, ""))
        found = self._on_model.get((model_id, key)) or self.by_name.get(key, [])
        return found[0] if len(found) == 1 else self.exactly.get((key, ""))
