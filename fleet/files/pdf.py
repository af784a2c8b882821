"""PDF documents. The content reaches the template as JSON, so text stays text."""

import json
import logging
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import typst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fleet.files.charts import without_controls
from fleet.files.fonts import fonts_for

logger = logging.getLogger(__name__)

MOST_LETTERS_NAMED = 12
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

    def chart(self, svg: str, *, narrow: bool = False) -> None:
        self._blocks.append({"kind": "chart", "svg": without_controls(svg), "narrow": narrow})

    def signatures(self, roles: Iterable[tuple[object, object]]) -> None:
        """A line to sign on for each pair of role and printed name."""
        self._blocks.append({"kind": "signatures", "rows": [[str(role), str(name)] for role, name in roles]})

    def page_break(self) -> None:
        self._blocks.append({"kind": "break"})

    def render(self) -> bytes:
        content = {**self._page, "language": (get_language() or "en")[:2], "blocks": self._blocks}
        fonts, lacking = fonts_for(json.dumps(content, ensure_ascii=False))
        content["fonts"] = [font.family for font in fonts]
        content["warning"] = _no_font_for(lacking) if lacking else ""
        pdf: bytes = typst.compile(
            str(TEMPLATE),
            font_paths=list(dict.fromkeys(str(font.path.parent) for font in fonts)),
            ignore_system_fonts=True,
            sys_inputs={"content": json.dumps(content)},
        )
        return pdf


def _no_font_for(letters: list[str]) -> str:
    codes = ", ".join(f"U+{ord(letter):04X}" for letter in letters[:MOST_LETTERS_NAMED])
    codes += "…" if len(letters) > MOST_LETTERS_NAMED else ""
    logger.warning("No font on this machine has %s, so a PDF shows boxes for them.", codes)
    warning = _(
        "The server has no font for some characters (%s), and they show as boxes. "
        "Ask the administrator to install one, such as Noto Sans CJK."
    )
    return warning % codes
