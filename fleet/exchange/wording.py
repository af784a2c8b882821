"""An import's result in words, for the page and the command line."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.exchange.kinds import KINDS
from fleet.exchange.result import TableRead

OPTIONS = {
    "encoding": gettext_lazy("Encoding"),
    "separator": gettext_lazy("Separator"),
    "date_order": gettext_lazy("Date order"),
    "decimal": gettext_lazy("Decimal mark"),
}
VALUES = {
    "encoding": {
        "utf-8": "UTF-8",
        "utf-16": "UTF-16",
        "cp1251": gettext_lazy("Windows-1251 (Cyrillic)"),
        "cp1252": gettext_lazy("Windows-1252 (Western)"),
        "gb18030": gettext_lazy("GB18030 (Chinese)"),
        "cp932": gettext_lazy("Shift JIS (Japanese)"),
        "cp949": gettext_lazy("Windows-949 (Korean)"),
        "cp866": "DOS 866",
        "koi8-r": "KOI8-R",
    },
    "separator": {
        ",": gettext_lazy("comma"),
        ";": gettext_lazy("semicolon"),
        "\t": gettext_lazy("tab"),
        "|": gettext_lazy("vertical bar"),
        " ": gettext_lazy("space"),
    },
    "date_order": {
        "dmy": gettext_lazy("day, month, year"),
        "mdy": gettext_lazy("month, day, year"),
        "ymd": gettext_lazy("year, month, day"),
    },
    "decimal": {"point": gettext_lazy("point, as in 1,234.5"), "comma": gettext_lazy("comma, as in 1.234,5")},
}


def found(table: TableRead, option: str) -> str:
    names: dict[str, object] = VALUES[option]  # type: ignore[assignment]
    return " / ".join(str(names.get(value, value)) for value in table.found.get(option, []))


def how_read(table: TableRead) -> str:
    kind = KINDS[table.kind].label if table.kind in KINDS else _("Not read")
    facts = [f"{label}: {value}" for option, label in OPTIONS.items() if (value := found(table, option))]
    if table.heading_row > 1:
        facts.append(_("Headings in row %(row)d") % {"row": table.heading_row})
    if table.saved_mapping:
        facts.append(_("Saved mapping “%(name)s”") % {"name": table.saved_mapping})
    return ". ".join([str(kind), *facts]) + "."
