"""Results that store nothing."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fleet.gensets.content.trial_plan import PRINTED_PLANS
from fleet.gensets.norms import check_norms, check_other_equipment, pool
from fleet.gensets.serializers import NormCheckSerializer, PooledNormCheckSerializer, TrialPlanSerializer
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request
from fleet.methods.acceptance import Plan


class NormGroupingSerializer(serializers.Serializer[Any]):
    by = serializers.ChoiceField(["model", "manufacturer"], default="model")


class TrialLengthSerializer(serializers.Serializer[Any]):
    multiple = serializers.IntegerField(min_value=1, max_value=200, required=False)


class GensetNormsView(APIView):
    @extend_schema(parameters=SELECTION_PARAMETERS, responses=NormCheckSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each genset against its norms."""
        return Response(NormCheckSerializer(check_norms(scope_of_request(request)), many=True).data)


class GroupNormsView(APIView):
    @extend_schema(
        parameters=[NormGroupingSerializer, *SELECTION_PARAMETERS], responses=PooledNormCheckSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """The gensets of each model or manufacturer, pooled under each norm."""
        asked = NormGroupingSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        groups = pool(check_norms(scope_of_request(request)), asked.validated_data["by"])
        return Response(PooledNormCheckSerializer(groups, many=True).data)


class EquipmentNormsView(APIView):
    @extend_schema(parameters=SELECTION_PARAMETERS, responses=NormCheckSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each item that is not a genset against the company's norm for it."""
        return Response(NormCheckSerializer(check_other_equipment(scope_of_request(request)), many=True).data)


class TrialPlansView(APIView):
    @extend_schema(parameters=[TrialLengthSerializer], responses=TrialPlanSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The plans of GOST R 53176-2008, Table Б.1 with their true risks, or the plan of one length."""
        asked = TrialLengthSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        multiples = list(asked.validated_data.values()) or PRINTED_PLANS
        return Response(TrialPlanSerializer([Plan(multiple) for multiple in multiples], many=True).data)
