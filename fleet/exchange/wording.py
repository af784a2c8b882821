"""An import's result in words, for the page and the command line."""

from collections import Counter

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.exchange.kinds import FIELDS, KINDS
from fleet.exchange.lookalikes import differ_by_alphabet
from fleet.exchange.questions import (
    ADD_UP,
    CALENDAR_TIME,
    FINER_CLASS,
    SAME_EVENT,
    SAME_PART,
    SERVICE_DATES,
    Question,
    topic_label,
)
from fleet.exchange.result import Alike, ImportResult, TableRead
from fleet.web.numbers import money, whole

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


SECTIONS = {
    "headings": (
        gettext_lazy("Headings"),
        gettext_lazy("These headings are new to us. They are read by their words and their values."),
    ),
    "jobs": (
        gettext_lazy("Which jobs are failures"),
        gettext_lazy("Only failures count in the rates. Other jobs are kept with their cost; cancelled ones are not."),
    ),
    SAME_EVENT: (
        gettext_lazy("Jobs that a crew may have reported too"),
        gettext_lazy("Ticked, the job is linked to the crew's act, and the failure counts once."),
    ),
    ADD_UP: (
        gettext_lazy("Several rows for one part"),
        gettext_lazy("Ticked, they are different stores or issues, and add up. Otherwise only the last is read."),
    ),
    SAME_PART: (
        gettext_lazy("One number under two names"),
        gettext_lazy("Ticked, they are one part, with one stock. Two makers may use the same number."),
    ),
    "merges": (
        gettext_lazy("Names that look alike"),
        gettext_lazy("Tick those that are one name. Left apart, they split its figures in two."),
    ),
    "classes": (
        gettext_lazy("Equipment classes"),
        gettext_lazy(
            "Like is compared with like by equipment class. The classes shown are suggested by the words alone: "
            "correct those that are wrong. Your answers are kept for the next import."
        ),
    ),
    FINER_CLASS: (
        gettext_lazy("Finer classes"),
        gettext_lazy("The standard's class holds unlike equipment. In a subclass, an item meets only its true peers."),
    ),
    CALENDAR_TIME: (
        gettext_lazy("Items with no counter"),
        gettext_lazy("Ticked, they get the calendar hours that the history covers. Otherwise they have no rates."),
    ),
    SERVICE_DATES: (
        gettext_lazy("Service dates"),
        gettext_lazy("An asset that gets the whole period, but served for only part of it, seems better than it is."),
    ),
    "codes": (
        gettext_lazy("Your words and our codes"),
        gettext_lazy(
            "Choose a code for each word, and check those that are suggested. A comparison needs no codes: to do "
            "without a whole column, set it to “not read” under “How the files were read”."
        ),
    ),
}


def found(table: TableRead, option: str) -> str:
    names: dict[str, object] = VALUES[option]  # type: ignore[assignment]
    return " / ".join(str(names.get(value, value)) for value in table.found.get(option, []))


def how_read(table: TableRead) -> str:
    kind = KINDS[table.kind].label if table.kind in KINDS else _("Not read")
    facts = [f"{label}: {value}" for option, label in OPTIONS.items() if (value := found(table, option))]
    if table.heading_row > 1:
        facts.append(_("Headings in row %(row)d") % {"row": table.heading_row})
    if table.rows.get("read"):
        whole_account = _("Rows read: %(read)d; joined to another: %(joined)d; left out: %(left_out)d")
        is_plain = not table.rows["joined"] and not table.rows["left_out"]
        facts.append((_("Rows read: %(read)d") if is_plain else whole_account) % table.rows)
    if table.saved_mapping:
        facts.append(_("Saved mapping “%(name)s”") % {"name": table.saved_mapping})
    return ". ".join([str(kind), *facts]) + "."


def what_counts(result: ImportResult) -> list[tuple[str, str]]:
    """What the files' jobs come to, whether they are new or stored already."""
    jobs = Counter(result.jobs)
    lines = [
        (_("Failures that count in the rates"), jobs["failure"] - jobs["no_hours"]),
        (_("Failures with no hours to count against"), jobs["no_hours"]),
        (_("Dependent failures and deficiencies"), jobs["dependent"] + jobs["deficiency"]),
        (_("Planned jobs"), jobs["planned"]),
        (_("Overhauls"), jobs["overhaul"]),
        (_("Inspections"), jobs["inspection"]),
        (_("Tests"), jobs["test"]),
        (_("Real demands"), jobs["demand"]),
        (_("Cancelled, and left out"), jobs["cancelled"]),
        (_("Not done yet, and left out"), jobs["open"]),
        (_("Rows joined to their order's job"), jobs["joined"]),
        (_("Costs with no exchange rate"), jobs["unconverted"]),
    ]
    facts = [(label, whole(number)) for label, number in lines if number]
    if jobs["costed"]:
        values = {"cost": money(result.cost, result.currency), "known": whole(jobs["costed"])}
        facts.append((_("Cost of all the jobs"), _("%(cost)s; jobs with a cost: %(known)s") % values))
    return facts


def asked(question: Question) -> str:
    """As a field's label: a word to explain, or a statement to tick."""
    values = {"column": topic_label(question.topic), "name": question.subject, "like": question.offer}
    wordings = {
        "class_code": _("Class of “%(name)s”"),
        CALENDAR_TIME: _("Count “%(name)s” on calendar time"),
        SERVICE_DATES: _("%(name)s served only from its first row to its last"),
        SAME_EVENT: _("One event: %(name)s"),
        ADD_UP: _("Add up the rows of one part in %(name)s"),
        SAME_PART: _("One part: %(name)s"),
        FINER_CLASS: _("Put “%(name)s” in a finer class"),
    }
    is_word = question.topic in FIELDS and FIELDS[question.topic].parser is None
    usual = _("%(column)s: “%(name)s”") if is_word else _("%(column)s: read “%(name)s” as “%(like)s”")
    return wordings.get(question.topic, usual) % values


def explained(question: Question) -> str:
    counted = ""
    if question.rows and question.topic in ("class_code", CALENDAR_TIME, FINER_CLASS, "manufacturer"):
        counted = ngettext("%(count)s item.", "%(count)s items.", question.rows)
    elif question.rows and question.topic != SERVICE_DATES:
        counted = ngettext("%(count)s row.", "%(count)s rows.", question.rows)
    twins = differ_by_alphabet(question.subject, question.offer)
    detail = _("They look the same, but differ in Latin and Cyrillic letters.") if twins else question.detail
    return f"{counted % {'count': whole(question.rows)}} {detail}".strip()


def times_alike(group: Alike) -> str:
    if group.times == 1:
        return ""
    rows = ", ".join(map(str, group.rows)) + ("…" if group.times > len(group.rows) else "")
    wording = _("Cases like this: %(count)s, in rows %(rows)s") if group.rows else _("Cases like this: %(count)s")
    return wording % {"count": whole(group.times), "rows": rows}
