"""The Russian catalogue, kept with Babel so that no system gettext is needed."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from babel.messages import Catalog, Message, mofile, pofile
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.utils.translation.template import templatize

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "fleet/locale/ru/LC_MESSAGES/django.po"
COMPILED = SOURCE.with_suffix(".mo")
KEYWORDS: dict[str, Any] = {
    **DEFAULT_KEYWORDS,
    **{f"{name}_lazy": DEFAULT_KEYWORDS[name] for name in ("gettext", "ngettext", "pgettext", "npgettext")},
    "gettext_noop": None,
}
HEADER = "# Russian for Fleet Reliability. Model-translated, in the terms of the standards; see docs/contributing.md."
UNCHANGING_DATE = datetime(2026, 12, 21, tzinfo=UTC)  # So that the files change only with their messages.
PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[\d.]*[sdgfr%]|\{\w*\}")


def updated() -> Catalog:
    """Every string of the source code, with the translations that the catalogue has for them."""
    with SOURCE.open("rb") as file:
        known = pofile.read_po(file, locale="ru")
    catalogue = Catalog(
        locale="ru",
        header_comment=HEADER,
        project="Fleet Reliability",
        version="1",
        msgid_bugs_address="-",
        last_translator="model-translated",
        language_team="ru",
        creation_date=UNCHANGING_DATE,
        revision_date=UNCHANGING_DATE,
        fuzzy=False,
    )
    for path, text, context in _strings():
        old = known.get(text, context)
        translation = old.string if old and old.pluralizable == isinstance(text, tuple) else None
        catalogue.add(text, translation, locations=[(path, 0)], context=context)
    return catalogue


def faults(catalogue: Catalog) -> Iterator[tuple[Message, str]]:
    for message in catalogue:
        if not message.id:
            continue
        original = message.id if isinstance(message.id, str) else message.id[-1]
        forms = [message.string] if isinstance(message.string, str) else list(message.string or [""])
        if not all(forms) or len(forms) != (catalogue.num_plurals if message.pluralizable else 1):
            yield message, "not translated"
        elif any(_placeholders(form) != _placeholders(original) for form in forms):
            yield message, "its placeholders differ"


def as_source(catalogue: Catalog) -> bytes:
    out = io.BytesIO()
    pofile.write_po(out, catalogue, width=120, include_lineno=False)
    return out.getvalue()


def as_compiled(catalogue: Catalog) -> bytes:
    out = io.BytesIO()
    mofile.write_mo(out, catalogue)
    return out.getvalue()


def _placeholders(text: str) -> tuple[set[str], list[str]]:
    found = [mark for mark in PLACEHOLDER.findall(text) if mark != "%%"]
    return set(found), [mark for mark in found if "(" not in mark and "{" not in mark]


def _strings() -> Iterator[tuple[str, Any, str | None]]:
    for package in ("fleet", "dashboards", "tasks"):
        for path in sorted((ROOT / package).rglob("*")):
            if path.suffix == ".py" and "migrations" not in path.parts:
                code = path.read_text(encoding="utf-8")
            elif path.suffix in (".html", ".txt") and "templates" in path.parts:
                code = "\n".join(line.strip() for line in templatize(path.read_text(encoding="utf-8")).splitlines())
            else:
                continue
            for _line, text, _comments, context in extract("python", io.BytesIO(code.encode()), KEYWORDS):
                yield path.relative_to(ROOT).as_posix(), text, context
