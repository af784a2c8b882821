"""A line of the summary sheet."""

from dataclasses import dataclass

from django_stubs_ext import StrOrPromise

from fleet.methods.estimates import Estimate
from fleet.methods.rates import Mtbf, Rate


@dataclass(frozen=True)
class SheetLine:
    key: str  # for scripts
    label: StrOrPromise
    symbol: StrOrPromise
    unit: StrOrPromise
    value: float | None
    lower: float | None = None
    upper: float | None = None
    formula: str = ""  # its number in Table 4
    conditions_hold: bool | None = None  # None where the standard sets none, or there is no value
    note: StrOrPromise = ""

    @property
    def figure(self) -> Estimate:
        return Estimate(self.value, self.lower, self.upper)


def bounded(
    figure: Estimate | Rate | Mtbf | None, times: float = 1.0
) -> tuple[float | None, float | None, float | None]:
    values = (figure.estimate, figure.lower, figure.upper) if figure else (None, None, None)
    value, lower, upper = (None if number is None else number * times for number in values)
    return value, lower, upper
