from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fleet.indicators.figures import DEFAULT_CONFIDENCE
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request
from fleet.indicators.serializers import GROUPINGS, IndicatorSerializer, indicators_json


class IndicatorOptions(serializers.Serializer[Any]):
    by = serializers.ChoiceField(list(GROUPINGS), required=False)
    confidence = serializers.FloatField(min_value=0.01, max_value=0.9999, default=DEFAULT_CONFIDENCE)

    def validate_confidence(self, level: float) -> float:
        if level != level:  # NaN passes both limits.
            self.fields["confidence"].fail("invalid")
        return level


class IndicatorsView(APIView):
    @extend_schema(parameters=[IndicatorOptions, *SELECTION_PARAMETERS], responses=IndicatorSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Failure flow, MTBF and restoration time: a row for each group and time basis."""
        options = IndicatorOptions(data=request.query_params)
        options.is_valid(raise_exception=True)
        by = GROUPINGS.get(options.validated_data.get("by"))
        return Response(indicators_json(scope_of_request(request), by, options.validated_data["confidence"]))


urlpatterns = [path("indicators/", IndicatorsView.as_view(), name="indicators")]
