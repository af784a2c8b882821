"""Form 4 of GOST R 53176-2008, Appendix А."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.gensets.content.blocks import Content, column, joined, stated
from fleet.gensets.models import Card, CardFailure, CardMaintenance
from fleet.gensets.models.cards import AMBIENT_BANDS, LOAD_BANDS
from fleet.reports.models import Status
from fleet.web.numbers import exact, shown
from fleet.web.tables import Column, Table

BAND_TABLES = (
    ("load", gettext_lazy("Hours by load"), LOAD_BANDS),
    ("ambient", gettext_lazy("Hours by ambient temperature"), AMBIENT_BANDS),
)


def write_card(content: Content, card: Card) -> None:
    unit = card.installation
    maker = unit.model.manufacturer if unit.model else None
    if card.remarks:
        content.notice(_("Returned for correction: %(remarks)s") % {"remarks": card.remarks})
    content.facts(
        [
            (_("Genset"), ", ".join(str(part) for part in (unit, unit.position.name, maker, unit.model) if part)),
            (_("Serial number"), shown(unit.serial)),
            *stated(card, ["status", "filled_on", "hours_at_start", "hours_at_end", "signed_by"]),
            (_("Hours in the quarter"), exact(card.hours)),
        ]
    )
    for name, heading, bands in BAND_TABLES:
        content.heading(heading)
        content.table(Table(name, [column(Card, band) for band in bands], [card]), export=False)
    content.heading(_("Maintenance"), content.add_link(_("Add maintenance"), "card-maintenance", card))
    work: list[Column[Any]] = [
        column(CardMaintenance, "kind", link=content.edit_link("card-maintenance")),
        *(column(CardMaintenance, name) for name in ("date", "hours", "duration_minutes", "labour_hours")),
        column(CardMaintenance, "daily", _("Daily")),
    ]
    empty = _("No maintenance is listed. A card with none says that none was done.")
    content.table(Table("maintenance", work, list(card.maintenance.all()), empty=empty))
    content.heading(_("Failures"), content.add_link(_("Add a failure"), "card-failure", card))
    failures = list(card.failures.all())
    columns: list[Column[Any]] = [
        column(CardFailure, "number", _("No.")),
        column(CardFailure, "date", link=content.edit_link("card-failure")),
        column(CardFailure, "hours", _("Hours")),
        *(column(CardFailure, name) for name in ("removed_on", "part")),
        joined(_("Symptom"), "symptom", "criterion"),
        *(
            column(CardFailure, name)
            for name in ("cause", "search_minutes", "removal_minutes", "downtime_hours", "removed_by", "labour_hours")
        ),
        column(CardFailure, "parts_replaced"),
        column(CardFailure, "kit_used"),
    ]
    content.table(Table("failures", columns, failures, empty=_("No failure is listed.")))
    content.facts(
        (f"{shown(failure.date)}: {label}", text)
        for failure in failures
        for label, text in stated(failure, ["proposals"])
    )


def card_pdf(card: Card) -> bytes:
    content, dataset = Content(), card.installation.position.ship.dataset
    write_card(content, card)
    content.signatures((_("Signature and name"), card.signed_by))
    marks = [card, dataset, "" if card.status == Status.ACCEPTED else card.get_status_display()]
    header = " · ".join(str(mark) for mark in marks if mark)
    return content.pdf(_("Form 4. In-service reliability card"), header=header, landscape=True)
