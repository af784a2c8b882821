from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, routers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.views import APIView

from fleet.accounts.access import signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import EVERYONE
from fleet.analysis import findings, selections, serializers
from fleet.analysis.models import Finding, SavedSelection
from fleet.analysis.parameters import on_basis
from fleet.analysis.ranking import league
from fleet.analysis.shares import shares
from fleet.analysis.summary.sheet import summary_sheet
from fleet.indicators.figures import indicators
from fleet.indicators.options import SELECTION_PARAMETERS, scope_of_request
from fleet.indicators.typical import typical_rates
from fleet.indicators.wording import scope_notes


def _valid(serializer: BaseSerializer[Any]) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class SummaryView(APIView):
    @extend_schema(
        parameters=[serializers.SummaryOptions, *SELECTION_PARAMETERS],
        responses=serializers.SummarySheetSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """The summary sheet of RD 31.22.02-83, 3.2.4: one for each time basis that has hours. Bounds are 90 %."""
        options = _valid(serializers.SummaryOptions(data=request.query_params))
        feature, scope, sheets = options.pop("shares"), scope_of_request(request), []
        for row in indicators(scope):
            own = on_basis(scope, row)
            if sheet := summary_sheet(own, row, **options):
                notes = [note for note in [*scope_notes(scope), sheet.sample_note] if note]
                sheets.append({"sheet": sheet, "shares": shares(own, feature), "notes": notes})
        return Response(serializers.SummarySheetSerializer(sheets, many=True).data)


class RankingView(APIView):
    @extend_schema(
        parameters=[serializers.RankingOptions, *SELECTION_PARAMETERS],
        responses=serializers.RankedGroupSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """Each group's failure rate over that of other equipment of the same classes, worst first. Bounds are 90 %."""
        by = _valid(serializers.RankingOptions(data=request.query_params))["by"]
        scope = scope_of_request(request)
        context = {"typical": typical_rates(scope, by)}
        return Response(serializers.RankedGroupSerializer(league(scope, by).rows, many=True, context=context).data)


class FindingViewSet(viewsets.ReadOnlyModelViewSet[Finding]):
    """What the scans have found, what would save most first. `current` is false once a scan no longer finds it."""

    queryset = Finding.objects.none()
    serializer_class = serializers.FindingSerializer
    filterset_fields = ["kind", "current"]

    def get_queryset(self) -> QuerySet[Finding]:
        return findings.findings_for(signed_in(self.request)).prefetch_related("actions__watch")

    @extend_schema(request=serializers.AcknowledgementSerializer)
    @action(detail=True, methods=["put"])
    def acknowledgement(self, request: Request, pk: str) -> Response:
        """Acknowledge it, with a note of what is being done."""
        finding, note = self.get_object(), _valid(serializers.AcknowledgementSerializer(data=request.data))["note"]
        return Response(self.get_serializer(findings.acknowledge(finding, user=signed_in(request), note=note)).data)

    @extend_schema(responses={204: None})
    @acknowledgement.mapping.delete
    def reopen(self, request: Request, pk: str) -> Response:
        """Withdraw its acknowledgement."""
        findings.acknowledge(self.get_object(), user=signed_in(request), withdraw=True)
        return Response(status=204)


class SavedSelectionViewSet(
    IdempotentCreate, mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[SavedSelection]
):
    """Named filters of a dashboard page. Saving under one of your names again replaces that selection."""

    write_roles = EVERYONE  # A bookmark changes no record.
    queryset = SavedSelection.objects.none()
    serializer_class = serializers.SavedSelectionSerializer

    def get_queryset(self) -> QuerySet[SavedSelection]:
        return selections.listed_for(signed_in(self.request))

    def perform_create(self, serializer: BaseSerializer[SavedSelection]) -> None:
        serializer.instance = selections.save_selection(user=signed_in(self.request), **serializer.validated_data)

    def perform_destroy(self, instance: SavedSelection) -> None:
        selections.delete_selection(instance, user=signed_in(self.request))


router = routers.SimpleRouter()
router.register("findings", FindingViewSet)
router.register("selections", SavedSelectionViewSet)
urlpatterns = [
    path("summary/", SummaryView.as_view(), name="summary"),
    path("ranking/", RankingView.as_view(), name="ranking"),
    *router.urls,
]
