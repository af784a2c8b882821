"""The management review as blocks, for the page, the PDF and the terminal."""

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.blocks.kinds import Block, Facts, Signatures, Text, heading
from fleet.blocks.printing import to_pdf
from fleet.indicators.wording import chosen_filters, scope_notes
from fleet.review.models import IssuedReview
from fleet.review.period import Period
from fleet.review.sections import equipment, failures, follow_up, opening
from fleet.web.numbers import shown

SECTIONS = (
    opening.blocks,
    failures.critical,
    failures.repeats,
    failures.unplanned,
    failures.off_hire,
    equipment.standby,
    follow_up.open_work,
    follow_up.findings,
    equipment.gensets,
    equipment.records,
)


def subject(period: Period) -> str:
    """The ships and the equipment that it covers."""
    dates = {str(_("From")), str(_("To"))}
    chosen = [f"{label}: {value}" for label, value in chosen_filters(period.scope) if str(label) not in dates]
    return "; ".join(chosen) or _("The whole fleet")


def title(period: Period | IssuedReview) -> str:
    return _("Management review, %(start)s to %(end)s") % {"start": shown(period.start), "end": shown(period.end)}


def review_blocks(period: Period) -> list[Block]:
    notes = [Text(note, "note") for note in scope_notes(period.scope)]
    if not period.fleet.days:
        return [*notes, Text(_("No hours, failures or jobs are on record for this period. Choose another."), "empty")]
    caution = _(
        "Each section names the clause that it gives evidence for. The review does not state that the company "
        "complies with any of them."
    )
    return [*notes, *(block for section in SECTIONS for block in section(period)), Text(caution, "note")]


def review_pdf(period: Period, *, issued_by: str = "", conclusions: str = "") -> bytes:
    state = _("Date of issue") if issued_by else _("Not issued; worked out on")
    particulars = Facts([(_("Selection"), subject(period)), (state, f"{shown(timezone.now())} {issued_by}".strip())])
    said: list[Block] = [heading(_("The company's conclusions")), Text(conclusions)] if conclusions else []
    signed: list[Block] = [Signatures([(_("Issued by"), issued_by), (_("Reviewed by"), "")])] if issued_by else []
    return to_pdf(title(period), [particulars, *review_blocks(period), *said, *signed], header=title(period))
