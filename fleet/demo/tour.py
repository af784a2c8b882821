"""The stops of the demo's tour. Each states a truth that was planted in the records, or a figure read from them."""

from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.models import EDITORS, OFFICE, User
from fleet.analysis import wording
from fleet.analysis.findings import findings_for
from fleet.analysis.parameters import page_address
from fleet.demo import catalogue
from fleet.demo.steps.spares import PARTS
from fleet.demo.steps.standby import GENERATORS
from fleet.register.models import Manufacturer, Ship
from fleet.reports.models import Outage
from fleet.rollups.selection import Selection
from fleet.web.numbers import exact, percent

SCARCE_PART = "Turbocharger bearing"
SEARCHED = "blow-by"  # one of the ways in which the simulated crews describe the wearing part


class Stop(NamedTuple):
    title: str
    url: str
    text: str


def stops(user: User) -> list[Stop]:
    """A stop is left out if a visitor has changed the record that it is about."""
    if user.role in OFFICE:
        return [*_of_the_week(user), *_of_planted_truths(), _search()]
    outbox = _(
        "Stop the demo's server, as if the link were down. Report a failure with its symptom, cause and signature, and "
        "press Send: it waits in the outbox. Leave the page open and start the server again, and within half a minute "
        "the act goes by itself."
    )
    return [Stop(_("With no connection"), reverse("home"), outbox), _search()]


def _of_the_week(user: User) -> Iterator[Stop]:
    text = _("What needs somebody today, each with its next step.")
    if outage := Outage.objects.filter(until=None).select_related("position__ship").order_by("since").first():
        text += " " + _("Look for %(item)s, which is out of service.") % {"item": outage.position}
    yield Stop(_("This week"), reverse("week:week"), text)
    if finding := findings_for(user).filter(current=True, yearly_cost__isnull=False).first():
        text = _("No other finding would save as much: %(saving)s.") % {"saving": wording.saving(finding)}
        step = (
            _("Open the evidence, and from there a corrective action.")
            if user.role in EDITORS
            else _("Open the evidence. The technical department answers it with a corrective action.")
        )
        yield Stop(_("The costliest finding"), finding.get_absolute_url(), f"{text} {step}")


def _of_planted_truths() -> Iterator[Stop]:
    everything, worsening = Selection(), {"ship": catalogue.WORSENING_SHIP}
    if ship := Ship.objects.filter(name=catalogue.WORSENING_SHIP).first():
        text = _(
            "The main engine of %(ship)s was simulated to fail more and more often. See how she compares, and why."
        )
        yield Stop(_("A ship against her sisters"), ship.get_absolute_url(), text % worsening)

    if maker := Manufacturer.objects.filter(name=catalogue.BAD_MANUFACTURER).first():
        text = _("%(maker)s's pumps were simulated to fail %(factor)s times as often. See if the interval holds that.")
        planted = {"maker": maker.name, "factor": exact(catalogue.BAD_MANUFACTURER_FACTOR)}
        yield Stop(_("A make"), maker.get_absolute_url(), text % planted)

    text = _("Crews wrote “burnt” of some exhaust valves and “blow-by” of others. Here they are one fault.")
    yield Stop(_("Recurring faults"), page_address("faults", everything), text)

    (poor, _model, often), (sound, _model, seldom) = GENERATORS
    text = _(
        "Emergency generators by %(poor)s were simulated to fail %(often)s of their starts, and those by %(sound)s "
        "%(seldom)s. The weekly tests tell them apart."
    )
    planted = {"poor": poor, "often": percent(often), "sound": sound, "seldom": percent(seldom)}
    yield Stop(_("Stand-by equipment"), page_address("standby", everything), text % planted)

    _price, lead_days, _shortage_cost, months = PARTS[SCARCE_PART]
    text = _(
        "The shore store was given %(months)s months' use of “%(part)s”, which takes %(days)s days to arrive. "
        "See whether it lasts."
    )
    planted = {"months": exact(months), "part": SCARCE_PART, "days": exact(lead_days)}
    yield Stop(_("Spares"), page_address("spares", everything), text % planted)

    _maker, model = catalogue.GENSET.models[0]
    text = _(
        "The failures of the %(model)s were simulated with no regard to its overhauls. See that a shorter interval "
        "would only cost more."
    )
    url = page_address("overhauls", everything.where({"model": model}))
    yield Stop(_("The case for changing an interval"), url, text % {"model": model})

    text = _("The year on one page, or as one PDF. Look for %(ship)s at the head of the critical equipment's failures.")
    yield Stop(_("Management review"), reverse("review:review"), text % worsening)


def _search() -> Stop:
    text = _("One box finds ships, equipment and pages, and here what crews wrote, within what you may see.")
    return Stop(_("Search"), f"{reverse('week:search')}?{urlencode({'q': SEARCHED})}", text)
