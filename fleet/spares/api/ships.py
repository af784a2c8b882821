"""Spares on board. A crew reads and writes those of its own ship."""

from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.views import APIView

from fleet.accounts.access import signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import EVERYONE, REPORTERS
from fleet.accounts.scoping import visible
from fleet.register.models import Ship
from fleet.spares import ledger
from fleet.spares.api import results, serializers
from fleet.spares.models import Movement
from fleet.spares.plan import plan
from fleet.spares.stores import store_of


class OfShip:
    read_roles, write_roles = EVERYONE, REPORTERS
    request: Any
    kwargs: dict[str, Any]

    @cached_property
    def ship(self) -> Ship:
        return get_object_or_404(visible(Ship.objects.all(), self.request.user), pk=self.kwargs["ship"])


class StockView(OfShip, APIView):
    @extend_schema(responses=results.StockAboardSerializer(many=True))
    def get(self, request: Request, ship: int) -> Response:
        """What the ship has of each part, and what it should carry."""
        own = plan(store_of(self.ship.dataset_id, make=False), ship=self.ship).of_ship(ship)
        return Response(results.StockAboardSerializer(own.lines, many=True).data)


class MovementsView(IdempotentCreate, OfShip, generics.ListCreateAPIView[Movement]):
    """The ship's ledger. An entry is made on board: a count, use, a receipt, or a transfer to `ship` or ashore."""

    queryset = Movement.objects.none()
    serializer_class = serializers.MovementAboardSerializer
    filterset_fields = ["part", "kind"]

    def get_queryset(self) -> QuerySet[Movement]:
        return super().get_queryset() if "ship" not in self.kwargs else ledger.of_ship(self.ship).order_by("pk")

    def get_serializer_context(self) -> dict[str, Any]:
        """The ship is found first, so that another's is a 404 whatever is sent."""
        return {**super().get_serializer_context(), "ship": self.ship if "ship" in self.kwargs else None}

    def perform_create(self, serializer: BaseSerializer[Movement]) -> None:
        user = signed_in(self.request)
        entry = Movement(store=store_of(self.ship.dataset_id), aboard=self.ship, **serializer.validated_data)
        if entry.ship and not visible(Ship.objects.filter(pk=entry.ship.pk), user).exists():
            raise ValidationError({"ship": _("The office enters a transfer to another ship.")})
        serializer.instance = ledger.enter(entry, user=user)
