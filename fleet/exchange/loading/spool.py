"""Rows gathered by ship on disk, so that memory holds one ship at a time whatever the file's order."""

import pickle
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Generic, TypeVar

Key = TypeVar("Key")
Item = TypeVar("Item")
ITEMS_IN_MEMORY = 50_000


class Spool(Generic[Key, Item]):
    def __init__(self, items: Iterable[tuple[Key, Item]], file: IO[bytes]) -> None:
        self._file = file
        self._held: defaultdict[Key, list[Item]] = defaultdict(list)
        self._offsets: defaultdict[Key, list[int]] = defaultdict(list)
        for done, (key, item) in enumerate(items, 1):
            self._held[key].append(item)
            if not done % ITEMS_IN_MEMORY:
                self._spill()

    def _spill(self) -> None:
        for key, items in self._held.items():
            if items:
                self._offsets[key].append(self._file.tell())
                pickle.dump(items, self._file, pickle.HIGHEST_PROTOCOL)
                items.clear()

    @property
    def keys(self) -> list[Key]:
        """In the order of their first rows."""
        return list(self._held)

    def take(self, key: Key) -> list[Item]:
        items: list[Item] = []
        for offset in self._offsets.pop(key, []):
            self._file.seek(offset)
            items += pickle.load(self._file)
        return items + self._held.pop(key)


@contextmanager
def spooled(items: Iterable[tuple[Key, Item]]) -> Iterator[Spool[Key, Item]]:
    with tempfile.TemporaryFile() as file:
        yield Spool(items, file)
