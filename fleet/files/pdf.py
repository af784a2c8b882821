"""PDF documents. The content reaches the template as JSON, so text stays text."""

import json
from collections.abc import Collection, Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst
from django.utils.translation import get_language

from fleet.files.charts import without_controls

TEMPLATE = Path(__file__).with_name("document.typ")


class Document:
    """A title and a run of blocks. `header` stands on every page."""

    def __init__(self, title: object, *, header: object = "", landscape: bool = False) -> None:
        self._page = {"title": str(title), "header": str(header), "landscape": landscape}
        self._blocks: list[dict[str, Any]] = []

    def heading(self, text: object) -> None:
        self._blocks.append({"kind": "heading", "text": str(text)})

    def paragraph(self, text: object, *, strong: bool = False, marked: bool = False) -> None:
        self._blocks.append({"kind": "paragraph", "text": str(text), "strong": strong, "marked": marked})

    def facts(self, pairs: Iterable[tuple[object, object]]) -> None:
        self._blocks.append({"kind": "facts", "rows": [[str(label), str(value)] for label, value in pairs]})

    def table(
        self, headings: Sequence[object], rows: Iterable[Sequence[object]], *, numeric: Collection[int] = ()
    ) -> None:
        """`numeric` lists the columns, from 0, that are set to the right."""
        self._blocks.append(
            {
                "kind": "table",
                "headings": [str(heading) for heading in headings],
                "rows": [[str(cell) for cell in row] for row in rows],
                "numeric": list(numeric),
            }
        )

    def chart(self, svg: str) -> None:
        self._blocks.append({"kind": "chart", "svg": without_controls(svg)})

    def signatures(self, roles: Iterable[tuple[object, object]]) -> None:
        """A line to sign on for each pair of role and printed name."""
        self._blocks.append({"kind": "signatures", "rows": [[str(role), str(name)] for role, name in roles]})

    def page_break(self) -> None:
        self._blocks.append({"kind": "break"})

    def render(self) -> bytes:
        content = {**self._page, "language": (get_language() or "en")[:2], "blocks": self._blocks}
        pdf: bytes = typst.compile(
            str(TEMPLATE), font_paths=[_fonts()], ignore_system_fonts=True, sys_inputs={"content": json.dumps(content)}
        )
        return pdf


def _fonts() -> str:
    """Matplotlib's DejaVu has Cyrillic and Greek, and makes the text match the charts."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf")
