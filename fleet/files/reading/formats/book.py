"""A workbook as it is filled, cell by cell, within the limits of size and memory."""

import sys

from fleet.files.reading import limits
from fleet.files.reading.cells import NEEDS_CLEANING, NOTHING, Grid, Options, Problem, Valueless, cleaned
from fleet.files.reading.formats.values import number_text

ROW_BYTES = 200  # what Python takes for an empty row, or for a merged cell's note
MOST_CACHED = 100_000


class Book:
    def __init__(self, name: str, options: Options) -> None:
        self.name, self.options = name, options
        self.sheets: list[Sheet] = []
        self.from_1904 = False
        self.found: dict[str, str] = {}
        self.questions: dict[str, Problem] = {}
        self.cells = 0  # that the sheets span
        self._bytes = 0
        self._texts: dict[object, str] = {}  # One string for each distinct value keeps a large sheet small.

    def spend(self, size_bytes: int) -> None:
        self._bytes += size_bytes
        if self._bytes > limits.MEMORY_BYTES:
            raise limits.too_much_memory(self.name)

    def add_sheet(self, name: str, *, hidden: bool = False) -> "Sheet":
        if len(self.sheets) >= limits.SHEETS:
            raise limits.too_much_memory(self.name)
        self.sheets.append(Sheet(self, name[:200] or str(len(self.sheets) + 1), hidden))
        return self.sheets[-1]

    def text(self, text: str) -> str:
        if (kept := self._texts.get(text)) is None:
            kept = self._keep(text, cleaned(text) if NEEDS_CLEANING.search(text) else text.strip())
        return kept

    def number(self, value: float, number_format: str = "") -> str:
        key = (value, number_format)
        return self._texts.get(key) or self._keep(key, number_text(value, number_format, from_1904=self.from_1904))

    def error(self, text: str) -> str:
        """#N/A says that a value is unknown."""
        return self.text(text) if text.casefold() in NOTHING else self._keep(None, Valueless(text[:20] or "#ERROR!"))

    def _keep(self, key: object, text: str) -> str:
        self.spend(sys.getsizeof(text))
        if len(self._texts) >= MOST_CACHED:
            self._texts.clear()
        if not isinstance(key, str) or len(key) < 200:
            self._texts[key] = text
        return text

    def grids(self) -> list[Grid]:
        return [sheet.grid() for sheet in self.sheets if sheet.rows]


class Sheet:
    """Rows and columns are counted from 0."""

    def __init__(self, book: Book, name: str, hidden: bool) -> None:
        self.book, self.rows = book, dict[int, list[str]]()
        self._grid = Grid(book.name, [], name, hidden)
        self._merged: list[tuple[int, int, int, int]] = []
        self._height = self._width = 0

    def put(self, y: int, x: int, text: str) -> None:
        if not text:
            return
        if y >= self._height or x >= self._width:
            height, width = max(self._height, y + 1), max(self._width, x + 1)
            self.book.cells += height * width - self._height * self._width
            limits.check_cells(self.book.name, self.book.cells)
            self.book.spend(ROW_BYTES * (height > self._height) + 9 * (height * width - self._height * self._width))
            self._height, self._width = height, width
        if (row := self.rows.get(y)) is None:
            if y < 0 or x < 0:
                raise ValueError("A cell lies before the sheet.")
            self.book.spend(ROW_BYTES * (y + 1 < self._height))
            row = self.rows[y] = [""] * self._width
        if x >= len(row):
            row += [""] * (self._width - len(row))
        row[x] = text

    def merge(self, y: int, x: int, rows: int, columns: int) -> None:
        if rows > 1 or columns > 1:
            self.book.spend(ROW_BYTES)
            self._merged.append((y, x, rows, columns))

    def hide(self) -> None:
        self._grid.hidden = True

    def describe_row(self, y: int, *, hidden: bool, level: int = 0) -> None:
        if hidden:
            self.book.spend(ROW_BYTES // 2)
            self._grid.hidden_rows.add(y + 1)
        if level:
            self.book.spend(ROW_BYTES // 2)
            self._grid.levels[y + 1] = level

    def grid(self) -> Grid:
        grid = self._grid
        for row in self.rows.values():
            row += [""] * (self._width - len(row))
        for top, x, height, width in self._merged:
            if top in self.rows and x < self._width and (value := self.rows[top][x]):
                below = range(top + 1, min(top + height, self._height))
                self.book.spend(ROW_BYTES * (1 + len(below)))
                grid.merged.append((top, x, min(top + height, self._height) - 1, min(x + width, self._width) - 1))
                if width > 1:
                    grid.across.setdefault(top + 1, {})[x] = min(x + width, self._width) - 1
                # A record that is merged over two rows in every column has no second row.
                for y in filter(self.rows.__contains__, below):
                    self.rows[y][x] = value
                    grid.carried.setdefault(y + 1, set()).add(x)
        grid.lines = [(y + 1, self.rows[y]) for y in sorted(self.rows)]
        grid.found, grid.questions = self.book.found, self.book.questions
        return grid
