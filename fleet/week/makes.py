"""How a manufacturer or a model is doing against its rivals, and what needs attention."""

from dataclasses import replace

from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.analysis.pages import opinion
from fleet.analysis.pages.leagues import METHOD, league_table
from fleet.analysis.parameters import page_address
from fleet.analysis.ranking import league
from fleet.blocks.kinds import Block, Links, Text, method, titled
from fleet.indicators.groups import groups
from fleet.indicators.wording import scope_notes
from fleet.register.models import EquipmentModel, Installation, Manufacturer
from fleet.rollups.scope import Scope, resolve
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Dimension
from fleet.week.attention import equipment_matters, open_findings


def _scope(by: Dimension, pk: int, user: User) -> Scope:
    """In the company's own records, or else in the first data set that has it."""
    units = Installation.objects.filter(**{"model" if by == "model" else "model__manufacturer": pk})
    datasets = units.order_by().values_list("position__ship__dataset", "position__ship__dataset__name").distinct()
    _pk, dataset = min(datasets, key=lambda row: row[0] or 0, default=(None, None))
    return resolve(Selection().where({"dataset": dataset, **groups(by, [pk])[pk].filters}), user)


def blocks(make: Manufacturer | EquipmentModel, user: User) -> list[Block]:
    by: Dimension = "model" if isinstance(make, EquipmentModel) else "manufacturer"
    scope = _scope(by, make.pk, user)
    table, attention = league(scope, by), equipment_matters(scope) + open_findings(scope, user)
    if (row := next((row for row in table.rows if row.group.id == make.pk), None)) is None:
        return [Text(_("No hours are reported for it yet, so it cannot be compared."), "empty"), *attention]
    links = [
        (_("Read the full opinion"), page_address("opinion", scope.selection, by=by)),
        (_("See what fails"), page_address("depth", row.selection)),
        (_("Open the records"), row.records_url),
    ]
    models = league(scope, "model").rows if by == "manufacturer" else []
    return [
        *(Text(note, "muted") for note in scope_notes(scope)),
        replace(opinion.verdict(row, table, by), question=_("How does it compare with others of its classes?")),
        Links(links),
        *opinion.rivals_chart(row, table),
        *attention,
        *titled(_("Its models, worst first"), league_table(models, "model") if models else None),
        method(METHOD),
    ]
