"""An analysis as a file, which must say what was selected and when."""

from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Block, Facts, Options, Text, Verdict
from fleet.blocks.printing import to_pdf, to_workbook
from fleet.indicators.wording import chosen_filters, scope_notes
from fleet.rollups.scope import Scope
from fleet.web.numbers import shown


def _particulars(scope: Scope, blocks: Sequence[Block]) -> list[Block]:
    options = [option for block in blocks if isinstance(block, Options) for option in block.options if option.value]
    facts = [
        *(chosen_filters(scope) or [(_("Selection"), _("All equipment"))]),
        *((option.label, (option.choices or {}).get(option.value, option.value)) for option in options),
        (_("Worked out on"), shown(timezone.now())),
    ]
    return [Facts(facts), *map(Text, scope_notes(scope))]


def as_pdf(title: StrOrPromise, scope: Scope, blocks: Sequence[Block]) -> bytes:
    return to_pdf(title, [*_particulars(scope, blocks), *blocks], header=title)


def as_workbook(title: StrOrPromise, scope: Scope, blocks: Sequence[Block]) -> bytes:
    verdicts = [block for block in blocks if isinstance(block, Verdict)]
    others = [block for block in blocks if not isinstance(block, Verdict)]
    return to_workbook([str(title), ""], [*verdicts, *_particulars(scope, blocks), *others])
