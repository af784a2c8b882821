from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.spares import order_files, orders
from fleet.spares.forms import AdjustmentForm
from fleet.spares.models import Order
from fleet.spares.ship_wording import place_name
from fleet.spares.views.base import StorePage
from fleet.spares.wording import count_column, money, money_column, order_sentence
from fleet.web.export import download
from fleet.web.forms import errors_on
from fleet.web.tables import Column, Table

LINES_A_PAGE = 200
WHOLE_ORDER_ACTIONS = {"discard": orders.discard, "close": orders.close, "receive": orders.receive_rest}


class OrderList(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        columns: list[Column[Order]] = [
            Column(_("Order"), str, link=Order.get_absolute_url, order_by="pk"),
            Column(_("Delivered to"), lambda order: place_name(order.ship)),
            Column(_("State"), lambda order: order.get_state_display(), order_by="state"),
            Column(_("Drafted"), lambda order: order.drafted_at, order_by="drafted_at"),
            Column(_("Approved"), lambda order: order.approved_at, order_by="approved_at"),
            money_column(pgettext("of parts", "Cost"), lambda order: order.cost),
        ]
        empty = _("No orders yet. Draft one from the order plan.")
        table = Table(
            "orders", columns, orders.with_costs(self.store.orders.order_by("-pk")), empty=empty, page_size=20
        )
        return self.show("list", _("Orders"), rows=table, actions=[(_("Order plan"), self.url("plan"))])


class OrderPage(StorePage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._page(self._order(pk))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        order, action = self._order(pk), request.POST.get("action", "")
        if action in WHOLE_ORDER_ACTIONS:
            try:
                WHOLE_ORDER_ACTIONS[action](order, user=self.user)
            except ValidationError as error:
                messages.error(request, " ".join(error.messages))
            return redirect(order if action == "receive" else self.url("orders"))
        lines = [line for line in order_files.lines_of(order) if f"quantity-{line.part_id}" in request.POST]
        form = AdjustmentForm(request.POST, order=order, lines=lines)
        if form.is_valid():
            with errors_on(form), transaction.atomic():
                orders.adjust(order, form.changes(), revision=form.cleaned_data["revision"], user=self.user)
                if action == "approve":
                    orders.approve(order, revision=order.revision, user=self.user)
                messages.success(request, _("The order is approved.") if action == "approve" else _("Saved."))
                return redirect(request.get_full_path())
        return self._page(self._order(pk), form)

    def _order(self, pk: int) -> Order:
        order = get_object_or_404(Order, pk=pk)
        self.store = order.store
        return order

    def _page(self, order: Order, form: AdjustmentForm | None = None) -> HttpResponse:
        lines, awaited = order_files.lines_of(order), orders.awaited(order)
        context: dict[str, Any] = {"order": order, "facts": order_files.facts(order), "form": form}
        context |= {"awaited": awaited, "sentence": order_sentence(order, awaited.total())}
        if order.budget is not None and (excess := order.cost - order.budget) > 0:
            context["excess"] = money(excess)
        if self.may_edit and order.state == Order.State.DRAFT:
            page = Paginator(lines, LINES_A_PAGE).get_page(self.request.GET.get("page"))
            context |= {"page": page, "form": form or AdjustmentForm(order=order, lines=list(page))}
        else:
            ordered = [line for line in lines if line.quantity or line.inputs["order"]]
            context["rows"] = Table("order", [*order_files.order_columns(), *self._receiving(order, awaited)], ordered)
        return self.show("order", order, switch=False, inputs=order_files.inputs_table(lines), **context)

    def _receiving(self, order: Order, awaited: Mapping[int, int]) -> list[Column[Any]]:
        received = orders.received(order)

        def receipt_url(line: Any) -> str | None:
            left = awaited.get(line.part_id)
            return self.url("enter", "receipt", part=line.part_id, order=order.pk, quantity=left) if left else None

        columns = [count_column(pgettext("a quantity", "Received"), lambda line: received[line.part_id])]
        if self.may_edit and awaited:
            columns.append(
                Column(_("Delivery"), lambda x: _("Receive") if x.part_id in awaited else "", link=receipt_url)
            )
        return columns


class OrderFile(StorePage):
    def get(self, request: HttpRequest, pk: int, suffix: str) -> HttpResponse:
        order = get_object_or_404(Order, pk=pk)
        return download((order_files.pdf if suffix == "pdf" else order_files.workbook)(order), f"order-{pk}.{suffix}")
