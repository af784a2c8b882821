"""The fonts of a PDF: Matplotlib's DejaVu, which matches the charts, and the machine's own for what DejaVu lacks."""

import unicodedata
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

USUAL = "DejaVu Sans"


class Font(NamedTuple):
    family: str
    path: Path


def fonts_for(text: str) -> tuple[list[Font], list[str]]:
    """The fonts that draw a text, the usual one first, and the characters that no font on this machine has."""
    usual = _bundled() / "DejaVuSans.ttf"
    fonts = [Font(USUAL, usual)]
    lacking = {letter for letter in set(text) if not letter.isascii() and _is_visible(letter)}
    if lacking:
        lacking -= _drawn_by(usual, lacking)[1]
    for path in machine_fonts() if lacking else ():
        family, drawn = _drawn_by(path, lacking)
        if drawn:
            fonts.append(Font(family, path))
            lacking -= drawn
        if not lacking:
            break
    return fonts, sorted(lacking)


@cache
def machine_fonts() -> list[Path]:
    """Plain sans faces first. A last-resort font claims every character, and draws a box for it."""
    from matplotlib.font_manager import findSystemFonts

    paths = [Path(path) for path in findSystemFonts() if "lastresort" not in Path(path).name.lower()]
    return sorted(paths, key=lambda path: ("Sans" not in path.name, "Regular" not in path.name, path))


def _is_visible(letter: str) -> bool:
    is_selector = unicodedata.name(letter, "").startswith("VARIATION SELECTOR")
    return not (letter.isspace() or is_selector or unicodedata.category(letter) in ("Cc", "Cf", "Cs"))


def _drawn_by(path: Path, letters: set[str]) -> tuple[str, set[str]]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):  # A damaged font draws nothing.
        face = FT2Font(str(path))
        return face.family_name, {letter for letter in letters if face.get_char_index(ord(letter))}
    return "", set()


def _bundled() -> Path:
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
