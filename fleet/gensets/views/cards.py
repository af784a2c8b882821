from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, REPORTERS
from fleet.accounts.scoping import visible
from fleet.blocks.kinds import Action
from fleet.gensets import cards
from fleet.gensets.content.cards import card_pdf, write_card
from fleet.gensets.content.units import cards_table
from fleet.gensets.forms import ReturnForm
from fleet.gensets.models import Card
from fleet.gensets.views.showing import attempt, confirm, content_for, crumb, show
from fleet.reports.models import Status
from fleet.web.export import download


def _card(request: HttpRequest, pk: int) -> Card:
    return get_object_or_404(visible(Card.objects.all(), signed_in(request)), pk=pk)


class CardList(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        content = content_for(request, roles=REPORTERS)
        content.paragraph(
            _(
                "Form 4 of GOST R 53176-2008: a genset's quarter, with its hours by load and temperature, its "
                "maintenance and its failures. An accepted card feeds the same figures as a ship's report."
            )
        )
        rows = visible(Card.objects.select_related("installation__position__ship"), signed_in(request))
        open_first = Case(When(status=Status.ACCEPTED, then=1), default=0)
        content.table(cards_table(rows.order_by(open_first, "-year", "-quarter", "pk")))
        actions = [action._replace(css="primary") for action in content.add_link(_("Fill in a card"), "card")]
        return show(request, _("Genset cards"), content, actions)


class CardPage(RoleView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        card, reviews = _card(request, pk), signed_in(request).role in EDITORS
        content = content_for(request, card, REPORTERS)
        write_card(content, card)
        actions = content.change_link(_("Change"), "card", card)
        if reviews and card.status != Status.ACCEPTED:
            actions.append(Action(_("Accept"), reverse("gensets:card-accept", args=[pk]), "primary", posts=True))
        elif content.editable:
            actions.append(Action(_("Submit"), reverse("gensets:card-submit", args=[pk]), "primary", posts=True))
        if reviews and card.lock_reason:
            actions.append(Action(_("Return for correction"), reverse("gensets:card-return", args=[pk])))
        actions.append(Action(_("Against its norms"), reverse("gensets:unit", args=[card.installation_id])))
        actions.append(Action(_("Form 4 as PDF"), reverse("gensets:card-pdf", args=[pk])))
        return show(request, card, content, actions, crumb=crumb(_("Genset cards"), "gensets:cards"), record=card)


class CardPdf(RoleView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return download(card_pdf(_card(request, pk)), f"genset-card-{pk}.pdf")


class SubmitCard(RoleView):
    write_roles = REPORTERS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        card = _card(request, pk)
        attempt(request, lambda: cards.submit(card, user=signed_in(request)), _("The card is sent to the office."))
        return redirect(card)


class AcceptCard(RoleView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        card = _card(request, pk)
        attempt(request, lambda: cards.accept(card, user=signed_in(request)), _("The card is accepted and counts now."))
        return redirect(card)


class ReturnCard(RoleView):
    read_roles = EDITORS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._ask(_card(request, pk), ReturnForm())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        card, form = _card(request, pk), ReturnForm(request.POST)
        if form.is_valid() and attempt(
            request,
            lambda: cards.send_back(card, user=signed_in(request), remarks=form.cleaned_data["remarks"]),
            _("The card is returned."),
        ):
            return redirect(card)
        return self._ask(card, form)

    def _ask(self, card: Card, form: ReturnForm) -> HttpResponse:
        intro = _(
            "The hours, acts and maintenance that an accepted card wrote leave the figures until it is accepted again."
        )
        return confirm(self.request, str(card), intro, _("Return for correction"), card.get_absolute_url(), form=form)
