"""XML as a stream of events, which no file can make large."""

from typing import IO
from xml.parsers import expat

from fleet.files.reading import limits

CHUNK_BYTES = 2**16
DEEPEST = 200
MOST_NAMES = 5000
Attributes = dict[str, str]


class Walker:
    """Subclasses see elements by their names without prefix, and collect text by setting `pieces` to a list."""

    def __init__(self) -> None:
        self.pieces: list[str] | None = None
        self._characters = self._depth = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        """An element opens."""

    def end(self, tag: str) -> None:
        """An element closes."""

    def add_text(self, text: str) -> None:
        if self.pieces is not None:
            self._characters = len(text) + (self._characters if self.pieces else 0)
            if self._characters > limits.LINE_CHARACTERS:
                raise ValueError("A cell is longer than any spreadsheet allows.")
            self.pieces.append(text)

    def taken_text(self) -> str:
        text, self.pieces = "".join(self.pieces or ()), None
        return text

    def walk(self, stream: IO[bytes], encoding: str | None = None) -> None:
        def opened(tag: str, attributes: Attributes) -> None:
            self._depth += 1
            self.start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)

        def closed(tag: str) -> None:
            self._depth -= 1
            self.end(tag.rpartition(":")[2] if ":" in tag else tag)

        def declared(*_declaration: object) -> None:
            raise ValueError("A workbook has no document type, whose entities could expand without end.")

        names: dict[str, str] = {}
        parser, fed = expat.ParserCreate(encoding, intern=names), 0
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self.add_text, declared
        while chunk := stream.read(CHUNK_BYTES):
            parser.Parse(chunk)
            fed += len(chunk)
            unfinished = fed - parser.CurrentByteIndex
            if self._depth > DEEPEST or len(names) > MOST_NAMES or unfinished > 4 * limits.LINE_CHARACTERS:
                raise ValueError("No workbook is built like this.")
            if max(map(len, names), default=0) > 200:
                raise ValueError("No workbook has such a name.")
        parser.Parse(b"", True)


def unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def is_true(value: str | None) -> bool:
    return value in ("1", "true")
