from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fleet.gensets.norms import check_norms
from fleet.gensets.serializers import NormCheckSerializer
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request


class GensetNormsView(APIView):
    @extend_schema(parameters=SELECTION_PARAMETERS, responses=NormCheckSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each genset against its norms."""
        return Response(NormCheckSerializer(check_norms(scope_of_request(request)), many=True).data)


urlpatterns = [path("genset-norms/", GensetNormsView.as_view(), name="genset-norms")]
