from typing import Any

from django.db import transaction
from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from fleet.accounts.access import Scoped, signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import REPORTERS
from fleet.indicators.api import IndicatorOptions
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request
from fleet.reports.models import Outage
from fleet.reports.outages import save_outage
from fleet.standby import taps
from fleet.standby.figures import GROUPINGS, figures
from fleet.standby.schedule import items_of, schedule
from fleet.standby.serializers import (
    DemandSerializer,
    DueSerializer,
    OutageSerializer,
    StandbySerializer,
    standby_json,
)


class StandbyOptions(IndicatorOptions):
    by = serializers.ChoiceField(list(GROUPINGS), required=False)


class StandbyView(APIView):
    @extend_schema(parameters=[StandbyOptions, *SELECTION_PARAMETERS], responses=StandbySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The chance of failing on demand: a row for each group that has had tests or real demands."""
        options = StandbyOptions(data=request.query_params)
        options.is_valid(raise_exception=True)
        by, confidence = GROUPINGS.get(options.validated_data.get("by")), options.validated_data["confidence"]
        return Response(standby_json(figures(scope_of_request(request), by, confidence=confidence)))


class ScheduleView(APIView):
    @extend_schema(parameters=SELECTION_PARAMETERS, responses=DueSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The items that have a test interval or have been tested, the longest overdue first."""
        rows: Any = schedule(items_of(scope_of_request(request)), timezone.localdate())
        return Response(DueSerializer(rows, many=True).data)


class Demands(IdempotentCreate, viewsets.GenericViewSet[Any]):
    write_roles = REPORTERS
    serializer_class = DemandSerializer

    def create(self, request: Request) -> Response:
        """Record a test or a real demand, as the crew's page does. A failed one opens a draft act."""
        given = self.get_serializer(data=request.data)
        given.is_valid(raise_exception=True)
        values = dict(given.validated_data)
        item = values.pop("item")
        record = taps.record_demand(item, user=signed_in(request), **values)
        stored = {"id": record.pk, "item": item, "day": record.date, "act": getattr(taps.act_of(record), "pk", None)}
        return Response(self.get_serializer(values | stored).data, status.HTTP_201_CREATED)


class Outages(
    Scoped,
    IdempotentCreate,
    mixins.CreateModelMixin,
    mixins.UpdateModelMixin,
    viewsets.ReadOnlyModelViewSet[Outage],
):
    """Times for which critical items were out of service. One with no `until` still is."""

    write_roles = REPORTERS
    lookup_value_converter = "int"
    http_method_names = ["get", "post", "patch", "head", "options"]
    queryset = Outage.objects.order_by("pk")
    serializer_class = OutageSerializer
    filterset_fields = {"until": ["isnull"]}

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        outage = serializer.instance or Outage(since=timezone.now())
        for name, value in serializer.validated_data.items():
            setattr(outage, name, value)
        serializer.instance = save_outage(outage, user=signed_in(self.request))

    perform_update = perform_create


router = SimpleRouter(use_regex_path=False)
router.register("demands", Demands, "demand")
router.register("outages", Outages, "outage")
urlpatterns = [
    path("standby/", StandbyView.as_view(), name="standby"),
    path("standby/schedule/", ScheduleView.as_view(), name="standby-schedule"),
    *router.urls,
]
