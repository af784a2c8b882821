from typing import Any

from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.api_support import Conflict
from fleet.accounts.models import EDITORS
from fleet.register.changes import lock_ships
from fleet.reporting.api import documents
from fleet.reporting.api.fields import M, QuarterField, RecordSerializer
from fleet.reporting.api.filters import ReportFilters
from fleet.reporting.entry.reports import OF_THE_JOB
from fleet.reports import drafting, models, review
from fleet.reports.content import HEAD_FIELDS, SECTIONS, Content
from fleet.reports.labour import labour_sum
from fleet.reports.models import TechnicalReport
from fleet.web.numbers import worded

LINE_MODELS: dict[str, Any] = {name: TechnicalReport._meta.get_field(name).related_model for name in SECTIONS}


class LineSerializer(RecordSerializer[M]):
    # A plain number, because the service checks all the lines' items in one query.
    position = serializers.IntegerField(source="position_id")


class HoursLineSerializer(LineSerializer[models.HoursRecord]):
    class Meta:
        model = models.HoursRecord
        fields = ("position", "hours")


class ReadingLineSerializer(LineSerializer[models.MeterReading]):
    class Meta:
        model = models.MeterReading
        fields = ("position", "date", "meter", "new_meter")


class StopLineSerializer(LineSerializer[models.ForcedStop]):
    class Meta:
        model = models.ForcedStop
        fields = ("position", "date", "kind", "duration_hours", "description")


class DegradationLineSerializer(LineSerializer[models.Degradation]):
    class Meta:
        model = models.Degradation
        fields = ("position", "date", "kind", "description")


class MaintenanceLineSerializer(LineSerializer[models.MaintenanceRecord]):
    class Meta:
        model = models.MaintenanceRecord
        fields = ("position", "date", "work", "labour_hours", "labour_terms", "also_covers", "item_hours", *OF_THE_JOB)
        extra_kwargs = {"labour_hours": {"required": True, "allow_null": False}}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        try:
            total = labour_sum(attrs["labour_terms"]) if attrs.get("labour_terms") else attrs["labour_hours"]
        except ValueError as error:
            raise serializers.ValidationError({"labour_terms": str(error)}) from error
        if abs(total - attrs["labour_hours"]) > 0.05:
            message = worded(_("The terms add up to %(total)s man-hours (2.2.3.2)."), {"total": total})
            raise serializers.ValidationError({"labour_hours": message})
        return attrs


class SpareLineSerializer(RecordSerializer[models.SpareRequest]):
    class Meta:
        model = models.SpareRequest
        fields = ("part_name", "part_number", "quantity", "purpose")


class ReportHeadSerializer(RecordSerializer[TechnicalReport]):
    quarter = QuarterField()
    number = serializers.CharField(read_only=True)

    class Meta:
        model = TechnicalReport
        fields: tuple[str, ...] = ("id", "ship", "quarter", "number", *HEAD_FIELDS, *documents.OF_REVIEW)
        read_only_fields: tuple[str, ...] = documents.OF_REVIEW


class TechnicalReportSerializer(ReportHeadSerializer):
    hours = HoursLineSerializer(many=True, required=False)
    readings = ReadingLineSerializer(many=True, required=False)
    stops = StopLineSerializer(many=True, required=False)
    degradations = DegradationLineSerializer(many=True, required=False)
    maintenance = MaintenanceLineSerializer(many=True, required=False)
    spares = SpareLineSerializer(many=True, required=False)

    class Meta(ReportHeadSerializer.Meta):
        fields: tuple[str, ...] = (*ReportHeadSerializer.Meta.fields, *SECTIONS)


class ReportChangeSerializer(TechnicalReportSerializer):
    quarter = QuarterField(read_only=True)
    version = documents.version_to_change()
    discard_typed = serializers.BooleanField(
        default=False, help_text="Drop what someone has typed into the report's page and not yet stored."
    )

    class Meta(TechnicalReportSerializer.Meta):
        fields = (*TechnicalReportSerializer.Meta.fields, "discard_typed")
        read_only_fields = (*documents.OF_REVIEW, "ship")


class ReportMendSerializer(ReportChangeSerializer):
    reason = serializers.CharField(max_length=review.LONGEST_NOTE, write_only=True)

    class Meta(ReportChangeSerializer.Meta):
        fields = (*TechnicalReportSerializer.Meta.fields, "reason")


@extend_schema_view(
    revise=extend_schema(request=documents.ReasonSerializer, responses={201: TechnicalReportSerializer})
)
class Reports(documents.DocumentViewSet):
    """Technical reports, form ED-5. The list leaves out their lines. A report's acts are at /acts/?ship=&quarter=."""

    queryset = TechnicalReport.objects.order_by("pk")
    filterset_class = ReportFilters

    def get_serializer_class(self) -> type[ReportHeadSerializer]:
        return ReportHeadSerializer if self.action == "list" else TechnicalReportSerializer

    def get_queryset(self) -> QuerySet[TechnicalReport]:
        return super().get_queryset().defer("typed")

    def shown(self, record: Any) -> Any:
        in_order = (Prefetch(name, model.objects.order_by("pk")) for name, model in LINE_MODELS.items())
        return self.get_serializer(self.get_queryset().prefetch_related(*in_order).get(pk=record.pk)).data

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self.shown(self.get_object()))

    def create(self, request: Request) -> Response:
        """Store the draft of a ship's quarter. If the quarter has a report already, the answer is 409."""
        values = self.given(TechnicalReportSerializer)
        ship, quarter = values.pop("ship"), values.pop("quarter")
        with transaction.atomic():
            lock_ships([ship.pk])
            if pk := drafting.latest_report(ship, quarter).pk:
                raise Conflict(_("The ship already has a report for this quarter, with the id %(id)d.") % {"id": pk})
            report = drafting.open_report(ship, quarter, user=self.user)
            return Response(self._save(report, values), status.HTTP_201_CREATED)

    @extend_schema(request=ReportChangeSerializer)
    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a draft or a returned report. A list that is given replaces that list; the others stay."""
        report, values = self.get_object(), self.given(ReportChangeSerializer)
        with transaction.atomic():
            report = drafting.locked(report, values["version"])
            if report.typed and not values["discard_typed"]:
                raise Conflict(_("Someone is filling in this report's page. To drop that, send discard_typed."))
            return Response(self._save(report, values))

    @extend_schema(request=ReportMendSerializer, responses={201: TechnicalReportSerializer})
    @action(["POST"], detail=True, write_roles=EDITORS)
    def mend(self, request: Request, pk: int) -> Response:
        """Correct an accepted report in one step. The answer is the new accepted revision, with an id of its own."""
        return self.mended(ReportMendSerializer, self._save)

    def _save(self, report: TechnicalReport, values: dict[str, Any]) -> Any:
        content = Content.of(report)
        for name, value in values.items():
            if name in SECTIONS:
                setattr(content, name, [LINE_MODELS[name](**line) for line in value])
            elif name in HEAD_FIELDS:
                setattr(report, name, value)
        with documents.faults_by_place(report, vars(content)):
            return self.shown(drafting.save_report(report, content, user=self.user, version=report.version))
