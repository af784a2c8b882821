from collections.abc import Callable
from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fleet.accounts.models import EVERYONE
from fleet.files.reading import Refused
from fleet.spares.demand_file import LONGEST_PERIOD_MONTHS
from fleet.workbench import limits
from fleet.workbench.reports import DemandReport, LifeReport, RecurrentReport, Report
from fleet.workbench.serializers import (
    DemandResultSerializer,
    LifeResultSerializer,
    RecurrentResultSerializer,
    SuggestedLabelSerializer,
    as_json,
)
from fleet.workbench.words import WordsReport


class TableSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(required=False, help_text="CSV or a workbook, in a multipart request.")
    text = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The table as CSV, instead of a file."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("file" in attrs) == ("text" in attrs):
            raise serializers.ValidationError(_("Give either a file or a text."))
        return attrs


class SampleSerializer(TableSerializer):
    confidence = serializers.FloatField(default=0.9, validators=[limits.share])
    decimal = serializers.ChoiceField(["point", "comma"], required=False, help_text="Where the numbers do not show it.")


class LifeTableSerializer(SampleSerializer):
    shape = serializers.FloatField(required=False, validators=[limits.shape], help_text="A known Weibull shape.")


class RecurrentTableSerializer(SampleSerializer):
    ahead = serializers.FloatField(required=False, validators=[limits.period], help_text="Time still to be run.")


class DemandTableSerializer(TableSerializer):
    months = serializers.IntegerField(default=12, min_value=1, max_value=LONGEST_PERIOD_MONTHS)
    guarantee = serializers.FloatField(default=0.9, validators=[limits.share])


class AnalyseView(APIView):
    write_roles = EVERYONE  # A POST here stores nothing.
    parser_classes = [JSONParser, MultiPartParser]

    def answer(self, request: Request, table: type[TableSerializer], report: Callable[..., Report]) -> Response:
        given = table(data=request.data)
        given.is_valid(raise_exception=True)
        values = dict(given.validated_data)
        file, text = values.pop("file", None), values.pop("text", "")
        try:
            name, content = (file.name, file.read()) if file else ("", text.encode())
            return Response(as_json(report(name, content, **values)))
        except Refused as refusal:
            raise exceptions.ValidationError(
                {"file" if file else "text": list(map(str, refusal.problems))}
            ) from refusal


class LifeView(AnalyseView):
    @extend_schema(request=LifeTableSerializer, responses=LifeResultSerializer)
    def post(self, request: Request) -> Response:
        """Life laws of a table with `time`, `failed` and optionally `entry` and `count`. Stores nothing."""
        return self.answer(request, LifeTableSerializer, LifeReport)


class RecurrentView(AnalyseView):
    @extend_schema(request=RecurrentTableSerializer, responses=RecurrentResultSerializer)
    def post(self, request: Request) -> Response:
        """The trend of a table with `unit`, `time` and `event` (start, failure or end). Stores nothing."""
        return self.answer(request, RecurrentTableSerializer, RecurrentReport)


class DemandView(AnalyseView):
    @extend_schema(request=DemandTableSerializer, responses=DemandResultSerializer(many=True))
    def post(self, request: Request) -> Response:
        """The stock for each row of a table with `part`, then a column for each month. Stores nothing."""
        return self.answer(request, DemandTableSerializer, DemandReport)


class WordsView(AnalyseView):
    @extend_schema(request=TableSerializer, responses=SuggestedLabelSerializer(many=True))
    def post(self, request: Request) -> Response:
        """A suggestion for each row with no label, of a table with `text` and `label`. Stores nothing."""
        return self.answer(request, TableSerializer, WordsReport)


urlpatterns = [
    path("analyse/life/", LifeView.as_view(), name="analyse-life"),
    path("analyse/recurrent/", RecurrentView.as_view(), name="analyse-recurrent"),
    path("analyse/demand/", DemandView.as_view(), name="analyse-demand"),
    path("analyse/words/", WordsView.as_view(), name="analyse-words"),
]
