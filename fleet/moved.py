"""Import paths that a release offered and that have moved since. Each keeps working, and gives the same objects."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "fleet.analysis.blocks": "fleet.blocks.kinds",
    "fleet.analysis.scanning.ages": "fleet.analysis.scanning.released",
    "fleet.analysis.scanning.columns": "fleet.analysis.scanning.released",
    "fleet.analysis.svg": "fleet.blocks.svg",
    "fleet.reporting.onboard.facts": "fleet.reporting.facts",
    "fleet.reporting.onboard.tables": "fleet.reporting.tables",
    "dashboards.charts": "fleet.blocks.figures",
    "fleet.register.arrays": "fleet.database.arrays",
    "fleet.register.bulk": "fleet.database.bulk",
    "fleet.exchange.loading.failures": "fleet.exchange.loading.jobs",
}


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.append(_Aliases())
