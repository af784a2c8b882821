"""Loading the catalogue, the stock and past consumption through the importer of records."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fleet.accounts.models import User
from fleet.exchange.choices import Choices
from fleet.exchange.importing import import_records
from fleet.exchange.result import ImportResult
from fleet.files.reading import Problem
from fleet.spares.models import Store


@dataclass(frozen=True)
class Loading:
    result: ImportResult

    @property
    def tables(self) -> dict[str, dict[str, int]]:
        return self.result.counts

    @property
    def counts(self) -> dict[str, Counter[str]]:
        return {name: Counter(outcomes) for name, outcomes in self.tables.items()}

    @property
    def warnings(self) -> list[Problem]:
        return self.result.warnings


def import_spares(
    files: Sequence[tuple[str, bytes]],
    store: Store,
    *,
    user: User | None = None,
    dry_run: bool = False,
    progress: Callable[[str], None] = lambda message: None,
) -> Loading:
    """Raises `Refused` with every problem found, and then nothing is written."""
    choices = Choices(store=store.key)
    return Loading(import_records(files, user=user, dry_run=dry_run, choices=choices, progress=progress))
