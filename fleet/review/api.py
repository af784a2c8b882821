from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fleet.accounts.models import OFFICE
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request
from fleet.review.period import FILTERS_TAKEN, Period
from fleet.review.serializers import ReviewSerializer, review_json


class ReviewView(APIView):
    read_roles = OFFICE

    @extend_schema(parameters=[p for p in SELECTION_PARAMETERS if p.name in FILTERS_TAKEN], responses=ReviewSerializer)
    def get(self, request: Request) -> Response:
        """The management review's figures. It needs `from` and `to`."""
        return Response(review_json(Period(scope_of_request(request))))


urlpatterns = [path("review/", ReviewView.as_view(), name="review")]
