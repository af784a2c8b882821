"""The analyses."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from fleet.workbench.forms import DemandForm, LifeForm, RecurrentForm, TableForm
from fleet.workbench.reports import DemandReport, LifeReport, RecurrentReport, Report
from fleet.workbench.words import WordsReport


@dataclass(frozen=True)
class Kind:
    name: str
    title: StrOrPromise
    question: StrOrPromise
    columns: list[tuple[StrOrPromise, StrOrPromise]]  # headings, and what they hold
    example_note: StrOrPromise
    form: type[TableForm]
    report: Callable[..., Report]

    @property
    def example(self) -> str:
        return (Path(__file__).parent / "examples" / f"{self.name}.csv").read_text(encoding="utf-8")


LIFE = Kind(
    "life",
    _("Lives of parts"),
    _("How long does a part last, and does it wear out? Give a row for each, with those still running."),
    [
        (pgettext_lazy("heading", "time"), _("Its age at failure, or its age now, in any one unit.")),
        (pgettext_lazy("heading", "failed"), _("1 if it failed, 0 if it is still running or was removed sound.")),
        (pgettext_lazy("heading", "entry"), _("Optional: its age when records began.")),
        (pgettext_lazy("heading", "count"), _("Optional: how many the row stands for.")),
    ],
    _("Example: 68 main engine pistons, from Appendix 4 of RD 31.22.02-83."),
    LifeForm,
    LifeReport,
)
RECURRENT = Kind(
    "recurrent",
    _("Repaired machines"),
    _("Are machines failing more often as they age? Give a row for each failure, and one for each machine's age now."),
    [
        (pgettext_lazy("heading", "unit"), _("The machine's name.")),
        (pgettext_lazy("heading", "time"), _("Its age at the event, in any one unit.")),
        (
            pgettext_lazy("heading", "event"),
            _("“failure”; “end” for its age now; “start” if its records begin later than age 0."),
        ),
    ],
    _("Example: forced stops of the Lensovet's main engine, from Appendix 4 of RD 31.22.02-83."),
    RecurrentForm,
    RecurrentReport,
)
DEMAND = Kind(
    "demand",
    _("Demand for spares"),
    _("How many of each part should be in stock? Give a row for each part and a column for each month."),
    [
        ("part", _("The part's name or number.")),
        ("2024-01, 2024-02, …", _("How many were used in that month. An empty cell is unknown, not 0.")),
    ],
    _("Example: invented figures."),
    DemandForm,
    DemandReport,
)
WORDS = Kind(
    "words",
    _("Labels from texts"),
    _("Which label does each description deserve? Label some rows, and leave the others to be suggested."),
    [
        ("text", _("A description, in English or Russian.")),
        ("label", _("Its code or kind of fault. Leave it empty for a suggestion.")),
    ],
    _("Example: invented descriptions."),
    TableForm,
    WordsReport,
)
KINDS = {kind.name: kind for kind in (LIFE, RECURRENT, DEMAND, WORDS)}
