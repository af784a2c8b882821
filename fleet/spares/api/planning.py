from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fleet.accounts.models import OFFICE
from fleet.spares import maintenance
from fleet.spares.api import results
from fleet.spares.calculator import calculate
from fleet.spares.forms import Calculation, PlanOptions
from fleet.spares.models import Store
from fleet.spares.outlook import own_backtest
from fleet.spares.plan import plan
from fleet.spares.renewal import renewal_plan
from fleet.spares.running_out import running_out
from fleet.spares.stores import store_named

DATASET = OpenApiParameter("dataset", str, description="A data set, if not the company's own records.")
PLAN_PARAMETERS = [
    DATASET,
    OpenApiParameter("months", int, description="The planning period; 12 by default."),
    OpenApiParameter("guarantee", float, description="For parts with none of their own; 0.9 by default."),
    OpenApiParameter("budget", float, description="The most to spend."),
]


class OfStore:
    """For the office, about the store that `?dataset=` names."""

    read_roles = OFFICE
    request: Any

    @property
    def store(self) -> Store:
        return store_named(self.request.query_params.get("dataset"), make=self.request.method not in SAFE_METHODS)

    def given(self, serializer_class: Any) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class PlanView(OfStore, APIView):
    @extend_schema(parameters=PLAN_PARAMETERS, responses=results.OrderPlanSerializer)
    def get(self, request: Request) -> Response:
        """Each part's stock and order, recommended and by RD 31.22.02-83, and cost against guarantee."""
        options = PlanOptions(request.query_params)
        if not options.is_valid():
            raise ValidationError(options.errors.as_data())
        return Response(results.OrderPlanSerializer(plan(self.store, **options.chosen())).data)


class CalculateView(OfStore, APIView):
    write_roles = OFFICE

    @extend_schema(request=results.StockCalculationSerializer, responses=results.PlanLineSerializer)
    def post(self, request: Request) -> Response:
        """Formulas 10 to 13 for the numbers given, storing nothing."""
        form = Calculation(self.given(results.StockCalculationSerializer))
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(calculate(form.cleaned_data).as_json())


class RunningOutView(OfStore, APIView):
    @extend_schema(parameters=[DATASET], responses=results.StockCoverSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The parts in the order in which they run out, if nothing arrives."""
        return Response(results.StockCoverSerializer(running_out(plan(self.store)), many=True).data)


class BacktestView(OfStore, APIView):
    @extend_schema(parameters=[DATASET], responses=results.BacktestSerializer(many=True))
    def get(self, request: Request) -> Response:
        """How plans made at past dates would have fared. Empty with under three years of history."""
        return Response(results.BacktestSerializer(own_backtest(self.store), many=True).data)


class MaintenanceView(OfStore, APIView):
    @extend_schema(parameters=[DATASET], responses=results.MaintenanceWorkSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Planned against actual intervals and labour (formula 9)."""
        return Response(results.MaintenanceWorkSerializer(maintenance.works(self.store), many=True).data)


class ReplacementView(OfStore, APIView):
    @extend_schema(parameters=[DATASET], responses=results.ReplacementAgeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each part's replacement age of least cost, or why it should run to failure."""
        return Response(results.ReplacementAgeSerializer(maintenance.replacements(self.store), many=True).data)


class RenewalView(OfStore, APIView):
    @extend_schema(parameters=[DATASET], responses=results.RenewalPlanSerializer)
    def get(self, request: Request) -> Response:
        """The resource used and left of the major items, and the renewals in each of the next five years."""
        return Response(results.RenewalPlanSerializer(renewal_plan(self.store)).data)
