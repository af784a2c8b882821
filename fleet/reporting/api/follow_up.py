from typing import Any

from django.http import FileResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.access import Scoped
from fleet.accounts.models import REPORTERS
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reporting.api.base import ReportingViewSet
from fleet.reporting.api.fields import QuarterField, RecordSerializer, Strict
from fleet.reporting.api.filters import ActionFilters, OfActs
from fleet.reporting.downloads import sent_file
from fleet.reports import attachments, decisions, receipts
from fleet.reports.models import Attachment, CorrectiveAction


class AttachmentSerializer(RecordSerializer[Attachment]):
    class Meta:
        model = Attachment
        fields = ("id", "act", "name", "size_bytes")


class Attachments(Scoped, mixins.ListModelMixin, mixins.RetrieveModelMixin, ReportingViewSet):
    """Photos and documents of acts. Add one at /acts/{id}/attachments/."""

    write_roles = REPORTERS
    queryset = Attachment.objects.order_by("pk")
    serializer_class = AttachmentSerializer
    filterset_class = OfActs

    def destroy(self, request: Request, pk: int) -> Response:
        """Take a file from a draft or a returned act."""
        attachments.remove_attachment(self.get_object(), user=self.user)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["GET"], detail=True)
    def content(self, request: Request, pk: int) -> FileResponse:
        """The file itself."""
        return sent_file(self.get_object())


class CorrectiveActionSerializer(RecordSerializer[CorrectiveAction]):
    overdue = serializers.BooleanField(read_only=True)

    class Meta:
        model = CorrectiveAction
        fields = ("id", "act", "finding", "description", "owner", "due", "overdue", "closed_on", "outcome")


class OutcomeSerializer(Strict):
    outcome = serializers.CharField(max_length=1000)
    done_on = serializers.DateField(required=False, help_text="Today, if it is not given.")


class CorrectiveActions(Scoped, mixins.ListModelMixin, mixins.RetrieveModelMixin, ReportingViewSet):
    """What the office has asked to be done about a failure or a finding."""

    queryset = CorrectiveAction.objects.order_by("pk")
    serializer_class = CorrectiveActionSerializer
    filterset_class = ActionFilters

    def create(self, request: Request) -> Response:
        """Open one. Its owner is a user of the technical department or of the act's ship."""
        opened = decisions.open_action(CorrectiveAction(**self.given(CorrectiveActionSerializer)), user=self.user)
        return Response(self.shown(opened), status.HTTP_201_CREATED)

    @extend_schema(request=OutcomeSerializer)
    @action(["POST"], detail=True, write_roles=REPORTERS)
    def close(self, request: Request, pk: int) -> Response:
        """Say what was done. For its owner and the technical department."""
        closed = decisions.close_action(self.get_object(), user=self.user, **self.given(OutcomeSerializer))
        return Response(self.shown(closed))


class ReceiptQuerySerializer(serializers.Serializer[Any]):
    quarter = QuarterField(required=False)


class ReceiptSerializer(serializers.Serializer[Any]):
    ship = serializers.IntegerField(source="ship.pk")
    quarter = QuarterField()
    standing = serializers.ChoiceField(receipts.Standing.choices)
    due = serializers.DateField()
    received_on = serializers.DateField(allow_null=True)
    days_late = serializers.IntegerField()
    report = serializers.IntegerField(source="report.pk", allow_null=True)
    acts = serializers.IntegerField()
    acts_by_part = serializers.DictField(child=serializers.IntegerField())


class Receipts(Scoped, ReportingViewSet):
    queryset = Ship.objects.order_by("key")
    serializer_class = ReceiptSerializer
    filter_backends = ()

    @extend_schema(parameters=[ReceiptQuerySerializer])
    def list(self, request: Request) -> Response:
        """The receipt register (RD 31.22.02-83, 3.1.2): a row for each ship, by default for the last ended quarter."""
        last_ended = Quarter.containing(timezone.localdate()) - 1
        quarter = self.given(ReceiptQuerySerializer, query=True).get("quarter", last_ended)
        page: Any = self.paginate_queryset(receipts.reporting_ships(self.get_queryset()))
        rows = receipts.receipts(Ship.objects.filter(pk__in=[ship.pk for ship in page]), [quarter])
        return self.get_paginated_response(self.get_serializer([cell for (cell,) in rows], many=True).data)
