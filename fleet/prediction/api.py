from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import routers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.views import APIView

from fleet.accounts.access import signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import OFFICE
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request
from fleet.methods.declared import InvalidInput, read
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import predict
from fleet.prediction import serializers, services
from fleet.prediction.diagrams.assessment import assess
from fleet.prediction.diagrams.report import DiagramReport
from fleet.prediction.faults import refusal
from fleet.prediction.forms import MissionForm
from fleet.prediction.machines.files import unwrapped
from fleet.prediction.machines.report import MachineReport
from fleet.prediction.models import BlockDiagram, Calculation, Prediction
from fleet.prediction.observed import comparisons


class PredictView(APIView):
    read_roles = write_roles = OFFICE
    parser_classes = [JSONParser]

    @extend_schema(request=serializers.MachineFileSerializer, responses=serializers.MachineResultSerializer)
    def post(self, request: Request) -> Response:
        """An electrical machine's predicted reliability, storing nothing. The inputs may also stand alone."""
        try:
            result = predict(read(Machine, unwrapped(request.data)))
        except InvalidInput as error:
            raise refusal(error) from error
        return Response(serializers.MachineResultSerializer(MachineReport(result)).data)


class CalculationViewSet(IdempotentCreate, viewsets.ModelViewSet[Any]):
    read_roles = OFFICE
    parser_classes = [JSONParser]
    filterset_fields: list[str] = []
    service: Callable[..., None]

    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        serializer.instance = self.get_queryset().model()
        self.perform_update(serializer)

    def perform_update(self, serializer: BaseSerializer[Any]) -> None:
        values = dict(serializer.validated_data)
        version = values.pop("version", None)
        for name, value in values.items():
            setattr(serializer.instance, name, value)
        self.service(serializer.instance, user=signed_in(self.request), version=version)

    def perform_destroy(self, instance: Calculation) -> None:
        services.delete_calculation(instance, user=signed_in(self.request))


class PredictionViewSet(CalculationViewSet):
    """Saved designs of electrical machines (OST 1 00151-88)."""

    queryset = Prediction.objects.all()
    serializer_class = serializers.PredictionSerializer
    service = staticmethod(services.save_prediction)

    @extend_schema(responses=serializers.MachineResultSerializer)
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The verdict, the weakest parts, the sensitivity and every intermediate value."""
        return Response(serializers.MachineResultSerializer(MachineReport(services.result_of(self.get_object()))).data)


class BlockDiagramViewSet(CalculationViewSet):
    """Reliability block diagrams (GOST R 53176-2008, 5.1)."""

    queryset = BlockDiagram.objects.all()
    serializer_class = serializers.BlockDiagramSerializer
    service = staticmethod(services.save_diagram)

    @extend_schema(
        parameters=[OpenApiParameter("hours", float, description="Instead of the diagram's own mission.")],
        responses=serializers.DiagramResultSerializer,
    )
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The system's figures, with their check against the norms."""
        mission = MissionForm(request.query_params)
        if not mission.is_valid():
            raise ValidationError(mission.errors.as_data())
        assessment = assess(self.get_object(), signed_in(request), mission.cleaned_data["hours"])
        return Response(serializers.DiagramResultSerializer(DiagramReport(assessment)).data)


class PredictedAndObservedView(APIView):
    read_roles = OFFICE

    @extend_schema(parameters=SELECTION_PARAMETERS, responses=serializers.PredictedAndObservedSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each calculation that is tied to a model, against that model's service record."""
        rows = comparisons(scope_of_request(request), signed_in(request))
        return Response(serializers.PredictedAndObservedSerializer(rows, many=True).data)


router = routers.SimpleRouter()
router.register("predictions", PredictionViewSet)
router.register("block-diagrams", BlockDiagramViewSet)
urlpatterns = [
    path("predict/", PredictView.as_view(), name="predict"),
    path("predicted-and-observed/", PredictedAndObservedView.as_view(), name="predicted-and-observed"),
    *router.urls,
]
