from typing import Any

from django.db.models import Model, QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import exceptions, mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.views import APIView

from fleet.accounts.access import signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import EVERYONE, OFFICE
from fleet.accounts.scoping import visible
from fleet.files.reading import Refused
from fleet.register.models import Part, Ship
from fleet.spares import ledger, models, order_files, orders, records, requests
from fleet.spares.api import serializers
from fleet.spares.api.planning import DATASET, OfStore
from fleet.spares.importing import import_spares
from fleet.web.export import CONTENT_TYPES, download

in_one_store = extend_schema_view(list=extend_schema(parameters=[DATASET]), create=extend_schema(parameters=[DATASET]))


class Records(IdempotentCreate, OfStore, viewsets.GenericViewSet[Any]):
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset().order_by("pk")
        return rows.filter(store=self.store) if self.action == "list" and hasattr(rows.model, "store") else rows


class PlainRecords(Records, viewsets.ModelViewSet[Any]):
    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        serializer.save(**({"store": self.store} if hasattr(self.get_queryset().model, "store") else {}))

    def perform_destroy(self, instance: Model) -> None:
        records.delete(instance, user=signed_in(self.request))


class Parts(PlainRecords):
    """The catalogue. `/model-parts/` says which models use a part."""

    queryset = Part.objects.all()
    serializer_class = serializers.SparePartSerializer
    filterset_fields = ["name", "part_number"]


class Terms(PlainRecords):
    """A part's price, lead time and costs."""

    queryset = models.PartTerms.objects.all()
    serializer_class = serializers.PartTermsSerializer
    filterset_fields = ["part"]


@in_one_store
class Needs(PlainRecords):
    """Parts for work that the office plans."""

    queryset = models.PlannedNeed.objects.all()
    serializer_class = serializers.PlannedNeedSerializer


@in_one_store
class FleetChanges(PlainRecords):
    """Ships leaving and joining (formula 11)."""

    queryset = models.FleetChange.objects.all()
    serializer_class = serializers.FleetChangeSerializer


@in_one_store
class Supplies(PlainRecords):
    """The days that each ship goes between supplies; 90 where none are given."""

    queryset = models.ShipSupply.objects.all()
    serializer_class = serializers.ShipSupplySerializer


class Schedule(PlainRecords):
    """The planned maintenance of each model."""

    queryset = models.MaintenancePlan.objects.all()
    serializer_class = serializers.MaintenancePlanSerializer


class Resources(PlainRecords):
    """The assigned resource of each model."""

    queryset = models.Resource.objects.all()
    serializer_class = serializers.ResourceSerializer


@in_one_store
class Movements(Records, mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet[Any]):
    """The stock ledger: receipts, issues, counts, use and transfers, `aboard` a ship or else ashore."""

    queryset = models.Movement.objects.all()
    serializer_class = serializers.MovementSerializer
    filterset_fields = ["part", "kind", "ship", "aboard", "order"]

    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        movement = models.Movement(store=self.store, **serializer.validated_data)
        serializer.instance = ledger.enter(movement, user=signed_in(self.request))

    @extend_schema(request=serializers.SparesReasonSerializer)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: int) -> Response:
        """The entry stays in the ledger, and no longer counts."""
        movement = self.get_object()
        ledger.cancel(movement, self.given(serializers.SparesReasonSerializer)["reason"], user=signed_in(request))
        return Response(self.get_serializer(movement).data)


class Requests(IdempotentCreate, OfStore, viewsets.GenericViewSet[Any]):
    """The ships' requests from acts and reports, the open ones first. A crew sees those of its own ship."""

    read_roles = EVERYONE
    serializer_class = serializers.WantedSparesSerializer
    filter_backends: Any = []
    lookup_url_kwarg, lookup_value_converter = "key", "slug"

    @extend_schema(parameters=[DATASET])
    def list(self, request: Request) -> Response:
        user = signed_in(request)
        ships = self.store.ships() if user.role in OFFICE else visible(Ship.objects.all(), user)
        page = self.paginate_queryset(requests.requests_of(ships))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(request=serializers.SpareIssueSerializer, responses={201: serializers.MovementSerializer})
    @action(["POST"], detail=True)
    def issue(self, request: Request, key: str) -> Response:
        """Issue parts from the store against the request."""
        wanted, movement = self._found(key), models.Movement(**self.given(serializers.SpareIssueSerializer))
        entry = requests.issue(wanted, movement, user=signed_in(request))
        return Response(serializers.MovementSerializer(entry).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.SparesReasonSerializer)
    @action(["POST"], detail=True)
    def decline(self, request: Request, key: str) -> Response:
        """Decline what is left of the request."""
        wanted = self._found(key)
        requests.decline(wanted, self.given(serializers.SparesReasonSerializer)["reason"], user=signed_in(request))
        return Response(self.get_serializer(self._found(key)).data)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def reopen(self, request: Request, key: str) -> Response:
        """Take back a refusal."""
        requests.decline(self._found(key), "", user=signed_in(request))
        return Response(self.get_serializer(self._found(key)).data)

    def _found(self, key: str) -> requests.Request:
        if (found := requests.find_request(key, Ship.objects.all())) is None:
            raise Http404
        return found


@extend_schema_view(list=extend_schema(parameters=[DATASET]))
class Orders(Records, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Any]):
    """Orders: drafted from the plan, adjusted, then approved and frozen. Only a draft can be deleted."""

    queryset = models.Order.objects.all()
    filterset_fields = ["state"]

    def get_queryset(self) -> QuerySet[Any]:
        return orders.with_costs(super().get_queryset()) if self.action == "list" else super().get_queryset()

    def get_serializer_class(self) -> type[BaseSerializer[Any]]:
        return serializers.OrderSummarySerializer if self.action == "list" else serializers.OrderSerializer

    @extend_schema(
        parameters=[DATASET], request=serializers.OrderDraftSerializer, responses={201: serializers.OrderSerializer}
    )
    def create(self, request: Request) -> Response:
        order = orders.draft(self.store, **self.given(serializers.OrderDraftSerializer), user=signed_in(request))
        return Response(self.get_serializer(order).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: models.Order) -> None:
        orders.discard(instance, user=signed_in(self.request))

    @extend_schema(request=serializers.OrderAdjustmentSerializer)
    @action(["POST"], detail=True)
    def adjust(self, request: Request, pk: int) -> Response:
        """Change a draft's quantities, or add parts to it."""
        order, given = self.get_object(), self.given(serializers.OrderAdjustmentSerializer)
        changes = {line["part"].pk: (line["quantity"], line["note"]) for line in given["lines"]}
        orders.adjust(order, changes, revision=given["revision"], user=signed_in(request))
        return Response(self.get_serializer(order).data)

    @extend_schema(request=serializers.OrderApprovalSerializer)
    @action(["POST"], detail=True)
    def approve(self, request: Request, pk: int) -> Response:
        """Freeze the order. Its quantities then count as on order."""
        order = self.get_object()
        orders.approve(order, **self.given(serializers.OrderApprovalSerializer), user=signed_in(request))
        return Response(self.get_serializer(order).data)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def close(self, request: Request, pk: int) -> Response:
        """Expect no more deliveries."""
        orders.close(order := self.get_object(), user=signed_in(request))
        return Response(self.get_serializer(order).data)

    @extend_schema(responses={(200, CONTENT_TYPES["pdf"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponse:
        """The order and its inputs as a PDF."""
        return download(order_files.pdf(self.get_object()), f"order-{pk}.pdf")

    @extend_schema(responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def xlsx(self, request: Request, pk: int) -> HttpResponse:
        """The order and its inputs as a workbook."""
        return download(order_files.workbook(self.get_object()), f"order-{pk}.xlsx")


class ImportView(OfStore, APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        parameters=[DATASET], request=serializers.SparesFilesSerializer, responses=serializers.SparesLoadedSerializer
    )
    def post(self, request: Request) -> Response:
        """Load the catalogue, stock counts and past consumption. All or nothing."""
        given = self.given(serializers.SparesFilesSerializer)
        files = [(file.name, file.read()) for file in given["files"]]
        try:
            loaded = import_spares(files, self.store, user=signed_in(request), dry_run=given["dry_run"])
        except Refused as refusal:
            raise exceptions.ValidationError({"files": [str(problem) for problem in refusal.problems]}) from refusal
        return Response({"tables": loaded.tables, "warnings": [str(warning) for warning in loaded.warnings]})
