"""The results of slow calculations, each under a digest of all that it was worked out from."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from fleet.indicators.extracts.storing import digest
from fleet.spares.models import Store, StoredOutlook

METHOD_VERSION = 3  # Raise it with any change to what the job stores.


class Memo:
    """Results are plain JSON. The job stores those `used`, so the others are forgotten."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.used: dict[str, Any] = {}

    def one(self, inputs: object, work_out: Callable[[], Any]) -> Any:
        return self.each({0: inputs}, lambda _missing: {0: work_out()})[0]

    def each(self, inputs: Mapping[int, object], work_out: Callable[[list[int]], Mapping[int, Any]]) -> dict[int, Any]:
        """`work_out` is asked for the ids whose inputs are new. For one that it leaves out, the result is None."""
        keys = {pk: digest((METHOD_VERSION, pk, own)) for pk, own in inputs.items()}
        known = self._stored | self.used if keys else {}
        if missing := [pk for pk, key in keys.items() if key not in known]:
            results = work_out(missing)
            known |= {keys[pk]: results.get(pk) for pk in missing}
        self.used |= {key: known[key] for key in keys.values()}
        return {pk: known[key] for pk, key in keys.items()}

    @cached_property
    def _stored(self) -> dict[str, Any]:
        return StoredOutlook.objects.filter(store=self._store).values_list("memo", flat=True).first() or {}
