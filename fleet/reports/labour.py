"""The rules for a line of maintenance (RD 31.22.02-83, 2.2.3)."""

import re

from django.utils.translation import gettext as _

from fleet.files import reading

# Words that do not say what was done. A line of nothing else is the "per schedule" or "repair" of 2.2.3.3.
EMPTY_WORDS = re.compile(
    r"a|an|the|as|per|to|on|by|of|in|and|with|according|accordance|done|plan|planned|schedule|scheduled|pms"
    r"|routine|repairs?|repaired|maintenance|service|works?"
    r"|по|в|с|и|то|согласно|соответствии|план\w*|график\w*|ремонт\w*|текущ\w+|работ\w*|выполнен\w*"
    r"|техническ\w+|(тех)?обслуживани\w+"
)
FAILURE_REPAIR = re.compile(
    r"\b(repair\w*|rectif\w+|fix\w*) (of |after )?(the |a )?(failure|breakdown)|\b(failure|breakdown) repair"
    r"|устран\w+ отказ|ремонт после отказа"
)


def labour_sum(terms: str) -> float:
    """The total of "25+15+8". Raises `ValueError`."""
    try:
        return sum(reading.number(term.strip()) for term in terms.split("+"))
    except ValueError:
        raise ValueError(_("Give man-hours as a number or a sum, such as 25+15+8.")) from None


def work_fault(work: str) -> str:
    words = re.findall(r"[^\W\d_]+", work.casefold())
    if all(EMPTY_WORDS.fullmatch(word) for word in words):
        return _("“%(work)s” does not say what was done. Name the work.") % {"work": work}
    if FAILURE_REPAIR.search(" ".join(words)):
        return _("Repairing a failure is not maintenance. Write a failure act for it.")
    return ""
