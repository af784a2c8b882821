"""Matching the headings that people write to the columns that a reader knows."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

LONGEST = 200
WITH_REMARK = 100_000  # added to the rank of a heading that matches only once its remark is taken off

PLANNED = re.compile(r"\b(plan(ned)?|budget(ed)?|target|forecast|estimated?|norm|план\w*|норма|прогноз)\b", re.I)
ACTUAL = re.compile(r"\b(actuals?|fact|факт|фактическ\w+)\b\.?", re.I)


def plain(title: object) -> str:
    """Without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(title).casefold().replace("ё", "е").replace("№", "no").replace("#", "no"))


class Matcher:
    """A column goes by its own name first, then by its `synonyms`: pairs of column and name, the best first.

    `bare` takes off a heading what may follow the name, such as a unit.
    """

    def __init__(
        self, columns: Iterable[str], synonyms: Iterable[tuple[str, object]], bare: Callable[[str], str] = str
    ) -> None:
        self._bare = bare
        self._names = {plain(column): [(0, column)] for column in columns}
        for rank, (column, name) in enumerate(synonyms, 1):
            self._names.setdefault(plain(name), []).append((rank, column))

    def candidates(self, title: str) -> list[tuple[int, str]]:
        """The columns that a heading may be, each with its rank: the lower, the better."""
        if len(title) > LONGEST:
            return []
        bare = self._bare(title)
        is_a_plan = PLANNED.search(title.replace("_", " ")) and not PLANNED.search(bare.replace("_", " "))
        names = () if is_a_plan else (bare, ACTUAL.sub("", bare))
        with_remark = next((found for name in names if (found := self._names.get(plain(name)))), [])
        return self._names.get(plain(title)) or [(rank + WITH_REMARK, column) for rank, column in with_remark]

    def knows(self, title: str) -> bool:
        return bool(self.candidates(title))

    def match(self, titles: Sequence[str], settled: Mapping[int, str] | None = None) -> dict[int, str]:
        """The column of each place that has one. Of two headings for one column, the better name wins.

        `settled` holds the user's choices; "" leaves a place out.
        """
        settled = settled or {}
        matched = {place: column for place, column in settled.items() if column}
        offers = sorted(
            (rank, place, column)
            for place, title in enumerate(titles)
            if place not in settled
            for rank, column in self.candidates(title)
        )
        for _rank, place, column in offers:
            if place not in matched and column not in matched.values():
                matched[place] = column
        return matched

    def rivals(self, titles: Sequence[str], column: str) -> list[int]:
        """Every place that may be the column, for a reader that refuses to choose. Its own name outranks the others."""
        ranks = {n: rank for n, title in enumerate(titles) for rank, name in self.candidates(title) if name == column}
        return [place for place, rank in ranks.items() if rank % WITH_REMARK == 0] or list(ranks)
