"""What can be done with a trial, a card or a controlled operation beyond writing its fields."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS
from fleet.files.reading import Refused
from fleet.gensets import cards, closing
from fleet.gensets.api.records import EntryViewSet
from fleet.gensets.content.cards import card_pdf
from fleet.gensets.content.trial_documents import DOCUMENTS
from fleet.gensets.observations import ObservationResults
from fleet.gensets.serializers import ObservationResultsSerializer, TrialResultsSerializer
from fleet.gensets.trials.gost import GostResults
from fleet.gensets.trials.jbt import JbtResults
from fleet.gensets.trials.log_checks import log_findings
from fleet.gensets.trials.log_import import import_log
from fleet.gensets.trials.plan_checks import plan_warnings
from fleet.gensets.trials.records import read_trial
from fleet.gensets.trials.verdicts import overall_verdict
from fleet.gensets.views.observations import report_download
from fleet.rollups.refresh import refresh_stale
from fleet.web.export import download

PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


class TrialLogFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class TrialLogLoadedSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    already_there = serializers.IntegerField()
    ignored_columns = serializers.ListField(child=serializers.CharField())


class GensetCardReturnSerializer(serializers.Serializer[Any]):
    remarks = serializers.CharField(max_length=2000)


class TrialViewSet(EntryViewSet):
    @extend_schema(responses=TrialResultsSerializer)
    @action(detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """The figures under both standards, the verdicts, and what is doubtful in the plan and the log."""
        records = read_trial(self.get_object())
        gost, jbt, under_gost = GostResults(records), JbtResults(records), records.trial.under_gost
        results = {
            "state": records.state,
            "pooled_hours": records.pooled_hours,
            "verdict": overall_verdict(records),
            "gost": gost if gost.classed else None,
            "gost_verdicts": gost if under_gost else None,
            "jbt": jbt if jbt.classed else None,
            "contract": [] if under_gost else jbt.comparisons,
            "plan_warnings": plan_warnings(records),
            "log_findings": log_findings(records),
        }
        return Response(TrialResultsSerializer(results).data)

    @extend_schema(request=TrialLogFileSerializer, responses=TrialLogLoadedSerializer)
    @action(detail=True, methods=["post"], parser_classes=[parsers.MultiPartParser])
    def log(self, request: Request, pk: str) -> Response:
        """Load log entries from a file: all of them or none."""
        trial, sent = self.get_object(), TrialLogFileSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        file = sent.validated_data["file"]
        try:
            loaded = import_log(trial, file.name, file.read(), user=signed_in(request))
        except Refused as refused:
            raise exceptions.ValidationError({"file": [str(problem) for problem in refused.problems]}) from refused
        return Response(TrialLogLoadedSerializer(loaded).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Lock the trial for good."""
        closing.close_trial(trial := self.get_object(), user=signed_in(request))
        return Response(self.get_serializer(trial).data)

    @extend_schema(
        parameters=[OpenApiParameter("document", str, enum=list(DOCUMENTS), default="report")], responses=PDF
    )
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The report, or one of Forms 1 to 3."""
        name = serializers.ChoiceField(list(DOCUMENTS)).run_validation(request.query_params.get("document") or "report")
        return download(DOCUMENTS[name](read_trial(self.get_object())), f"trial-{pk}-{name}.pdf")


class CardViewSet(EntryViewSet):
    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def submit(self, request: Request, pk: str) -> Response:
        """Send the card to the office."""
        cards.submit(card := self.get_object(), user=signed_in(request))
        return Response(self.get_serializer(card).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], write_roles=EDITORS)
    def accept(self, request: Request, pk: str) -> Response:
        """Accept the card, which writes its hours, acts and maintenance."""
        cards.accept(card := self.get_object(), user=signed_in(request))
        return Response(self.get_serializer(card).data)

    @extend_schema(request=GensetCardReturnSerializer)
    @action(detail=True, methods=["post"], write_roles=EDITORS, url_path="return")
    def send_back(self, request: Request, pk: str) -> Response:
        """Return the card for correction, withdrawing what it wrote."""
        card, sent = self.get_object(), GensetCardReturnSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        cards.send_back(card, user=signed_in(request), remarks=sent.validated_data["remarks"])
        return Response(self.get_serializer(card).data)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Form 4."""
        return download(card_pdf(self.get_object()), f"genset-card-{pk}.pdf")


class ObservationViewSet(EntryViewSet):
    @extend_schema(responses=ObservationResultsSerializer)
    @action(detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """The verdicts, the plan's size and progress, and the goodness of fit, from today's records."""
        observation = self.get_object()
        refresh_stale()
        return Response(ObservationResultsSerializer(ObservationResults(observation)).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Lock it for good, and keep its report as it stands."""
        closing.close_observation(observation := self.get_object(), user=signed_in(request))
        return Response(self.get_serializer(observation).data)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The closing report."""
        return report_download(self.get_object())
