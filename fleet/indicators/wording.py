"""Indicators in words and in tables, the same on pages, in PDFs and in the terminal."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.costs import money_columns, without_rate
from fleet.indicators.figures import Indicator
from fleet.methods.rates import Mtbf
from fleet.register.models import TimeBasis
from fleet.rollups.choices import choices
from fleet.rollups.scope import CODED_FILTERS, Scope
from fleet.rollups.selection import CHOICES, FILTERS, NOT_STATED
from fleet.web.numbers import NOTHING, interval, percent, significant, whole
from fleet.web.tables import Column, Table


def mtbf_text(mtbf: Mtbf | None) -> str:
    if mtbf is None:
        return _("no data")
    if mtbf.estimate is None:
        return _("at least %(hours)s h") % {"hours": significant(mtbf.lower)}
    values = {"hours": significant(mtbf.estimate), "interval": interval(mtbf.lower, mtbf.upper)}
    return _("%(hours)s h (%(interval)s)") % values


def one_failure_in(row: Indicator) -> str:
    """Such as "one failure in 4,700 running hours (3,900 to 5,700)"."""
    if (mtbf := row.mtbf) is None:
        return _("no data")
    running = row.time_basis == TimeBasis.RUNNING
    hours = _("%(hours)s running hours") if running else _("%(hours)s calendar hours")
    if mtbf.estimate is None:
        return _("at worst one failure in %(hours)s") % {"hours": hours % {"hours": significant(mtbf.lower)}}
    values = {"hours": hours % {"hours": significant(mtbf.estimate)}, "interval": interval(mtbf.lower, mtbf.upper)}
    return _("one failure in %(hours)s (%(interval)s)") % values


def restoration_text(row: Indicator) -> str:
    if row.mean_restoration_hours is None:
        return NOTHING
    return _("%(hours)s h, from %(known)s of %(all)s") % {
        "hours": significant(row.mean_restoration_hours),
        "known": whole(row.tally.restorations),
        "all": whole(row.tally.failures),
    }


def caveats(row: Indicator) -> list[str]:
    left_out = row.tally.left_out
    notes = [
        _("thin evidence") if row.tally.reported and row.thin_evidence else "",
        _("estimated") if row.tally.estimated else "",
        ngettext("%d failure left out", "%d failures left out", left_out) % left_out if left_out else "",
        without_rate(row.tally),
    ]
    return [note for note in notes if note]


def sentence(row: Indicator) -> str:
    if row.rate is None:
        return _("No hours are reported for this selection, so there is no rate.")
    values = {"failures": whole(row.tally.failures), "hours": whole(row.tally.hours), "rate": one_failure_in(row)}
    text = ngettext(
        "%(failures)s failure in %(hours)s h: %(rate)s.",
        "%(failures)s failures in %(hours)s h: %(rate)s.",
        row.tally.failures,
    )
    return text % values


def scope_notes(scope: Scope) -> list[str]:
    """What a reader must know about every figure of this scope."""
    notes = [f"{dataset}. {_(dataset.note) if dataset.note else ''}".strip() for dataset in scope.datasets()]
    if scope.parts_per_item is not None:
        notes.append(_("Hours are part hours: the item's hours times the number fitted, on models that list the part."))
    if scope.of_one_kind:
        notes.append(_("These are rates of the chosen kind of failure only, over all the equipment's hours."))
    return notes


def chosen_filters(scope: Scope) -> list[tuple[StrOrPromise, str]]:
    """Each filter of the selection with its values, codes and ids put into words."""
    chosen: list[tuple[StrOrPromise, str]] = []
    for name, values in scope.selection.filters.items():
        labels = {NOT_STATED: _("(not stated)")}
        if name == "dataset":
            labels = {NOT_STATED: _("The company's records")} | {own.name: str(own) for own in scope.datasets()}
        if name in ("item", "class", "time_basis", "fault", *CHOICES, *CODED_FILTERS):
            labels |= choices(name, scope, WHOLE_FLEET)  # `resolve` has checked the viewer's right to these values.
        chosen.append((FILTERS[name], ", ".join(labels.get(value, value) for value in values)))
    return chosen


def indicator_table(
    rows: Sequence[Indicator],
    heading: StrOrPromise,
    name: str = "indicators",
    page_size: int = 50,
    *,
    with_flow: bool = False,
    with_mtbf: bool = True,
) -> Table[Indicator]:
    """The failure flow is always exported, and is shown only `with_flow`."""
    level = {"level": percent(rows[0].confidence if rows else 0.9)}

    def link(row: Indicator) -> str:
        return row.records_url

    flow = _("ω, per hour"), lambda row: row.rate and row.rate.estimate
    mtbf_column = Column[Indicator](
        _("MTBF (%(level)s interval)") % level,
        lambda row: row.mtbf and row.mtbf.estimate,
        text=lambda row: mtbf_text(row.mtbf),
        link=link,
        numeric=True,
        exported_with=[
            (_("MTBF, lower bound"), lambda row: row.mtbf and row.mtbf.lower),
            (_("MTBF, upper bound"), lambda row: row.mtbf and row.mtbf.upper),
        ],
    )
    columns: list[Column[Indicator]] = [
        Column(heading, lambda row: row.group.label),
        Column(_("Time basis"), lambda row: TimeBasis(row.time_basis).label),
        Column(_("Failures"), lambda row: row.tally.failures if row.tally.reported else None, link=link, numeric=True),
        Column(
            _("Hours"),
            lambda row: row.tally.hours if row.tally.reported else None,
            text=lambda row: whole(row.tally.hours) if row.tally.reported else _("no data"),
            link=link,
            numeric=True,
            exported_with=[] if with_flow else [flow],
        ),
        *([Column[Indicator](*flow, link=link, numeric=True)] if with_flow else []),
        *([mtbf_column] if with_mtbf else []),
        Column(
            _("Mean restoration"),
            lambda row: row.mean_restoration_hours,
            text=restoration_text,
            link=lambda row: row.records_url if row.tally.restorations else None,
            numeric=True,
        ),
        *money_columns(rows, lambda row: row.tally, link),
        Column(_("Notes"), lambda row: ", ".join(caveats(row))),
    ]
    return Table(
        name, columns, rows, empty=_("No hours or failures are recorded for this selection."), page_size=page_size
    )
