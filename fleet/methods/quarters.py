"""Calendar quarters, the period of a technical report."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property


@dataclass(frozen=True, order=True)
class Quarter:
    """`index` is year × 4 + quarter − 1, which is how a quarter is stored."""

    index: int

    @classmethod
    def of(cls, year: int, number: int) -> "Quarter":
        return cls(year * 4 + number - 1)

    @classmethod
    def containing(cls, day: date) -> "Quarter":
        return cls(cls.index_of(day))

    @staticmethod
    def index_of(day: date) -> int:
        return day.year * 4 + (day.month - 1) // 3

    @property
    def year(self) -> int:
        return self.index // 4

    @property
    def number(self) -> int:
        return self.index % 4 + 1

    @cached_property
    def start(self) -> date:
        return date(self.year, self.number * 3 - 2, 1)

    @cached_property
    def end(self) -> date:
        return (self + 1).start - timedelta(days=1)

    @property
    def hours(self) -> int:
        return 24 * ((self.end - self.start).days + 1)

    def through(self, last: "Quarter") -> list["Quarter"]:
        return [Quarter(index) for index in range(self.index, last.index + 1)]

    def __add__(self, quarters: int) -> "Quarter":
        return Quarter(self.index + quarters)

    def __sub__(self, quarters: int) -> "Quarter":
        return Quarter(self.index - quarters)

    def __str__(self) -> str:
        return f"{self.year}Q{self.number}"
