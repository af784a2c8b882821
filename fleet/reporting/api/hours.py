"""Hours and planned jobs apart from a report, as from a monitoring system. Like imported ones, they count at once."""

from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.access import Scoped
from fleet.accounts.concurrency import StaleEdit, refuse_if_stale, version_of
from fleet.register.changes import lock_ships
from fleet.reporting.api.base import ReportingViewSet
from fleet.reporting.api.fields import M, RecordSerializer, Strict
from fleet.reporting.api.filters import HoursFilters, MaintenanceFilters, ReadingFilters
from fleet.reports import services
from fleet.reports.models import HoursRecord, MaintenanceRecord, MeterReading, Record, Status
from fleet.reports.models.jobs import JOB_FIELDS


class DigestField(serializers.CharField):
    def get_attribute(self, instance: Model) -> str:
        return version_of(instance)


class RemovalSerializer(Strict):
    version = DigestField(required=False, help_text="The version that you read. A change needs it.")
    reason = serializers.CharField(required=False, write_only=True, max_length=500, help_text="For the audit trail.")


class LoggedSerializer(RemovalSerializer, RecordSerializer[M]):
    status = serializers.ChoiceField(Status.choices, read_only=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        services.refuse_future(attrs)
        if self.partial and "version" not in attrs:
            raise serializers.ValidationError({"version": _("Send the version of the record that you read.")})
        return attrs


class HoursRecordSerializer(LoggedSerializer[HoursRecord]):
    class Meta:
        model = HoursRecord
        fields = ("id", "position", "start", "end", "hours", "status", "report", "version", "reason")


class MeterReadingSerializer(LoggedSerializer[MeterReading]):
    class Meta:
        model = MeterReading
        fields = ("id", "position", "date", "meter", "new_meter", "restarted", "status", "report", "version", "reason")


class MaintenanceRecordSerializer(LoggedSerializer[MaintenanceRecord]):
    class Meta:
        model = MaintenanceRecord
        fields = (
            *(
                "id",
                "position",
                "component",
                "date",
                "kind",
                "work",
                "description",
                "why_done",
                "result",
                "labour_hours",
            ),
            *("item_hours", *JOB_FIELDS, "status", "report", "version", "reason"),
        )
        read_only_fields = ("report",)


class Logged(Scoped, mixins.ListModelMixin, mixins.RetrieveModelMixin, ReportingViewSet):
    def create(self, request: Request) -> Response:
        """For the office. A crew's hours go in its report."""
        record = self.get_queryset().model(status=Status.ACCEPTED)
        return Response(self._save(record, self.given(self.get_serializer_class())), status.HTTP_201_CREATED)

    def partial_update(self, request: Request, pk: int) -> Response:
        """Correct a record that is not part of a report."""
        record, serializer = self.get_object(), self.get_serializer(data=request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        return Response(self._save(record, dict(serializer.validated_data)))

    @extend_schema(parameters=[RemovalSerializer])
    def destroy(self, request: Request, pk: int) -> Response:
        """Delete a record that is not part of a report."""
        record, values = self.get_object(), self.given(RemovalSerializer, query=True)
        with transaction.atomic():
            lock_ships([record.position.ship_id])
            _guard(record, values.get("version"))
            services.delete_record(record, user=self.user, reason=values.get("reason", ""))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @transaction.atomic
    def _save(self, record: Record, values: dict[str, Any]) -> Any:
        version, reason = values.pop("version", None), values.pop("reason", "")
        positions = (values.get("position"), record.position if record.pk else None)
        lock_ships(position.ship_id for position in positions if position)
        if record.pk:
            _guard(record, version)
        for name, value in values.items():
            setattr(record, name, value)
        services.save_record(record, user=self.user, reason=reason)
        return self.shown(record)


def _guard(record: Record, version: str | None) -> None:
    for seen in {version_of(record), version or version_of(record)}:
        refuse_if_stale(record, seen)
    if record.status == Status.SUPERSEDED:
        raise StaleEdit(_("A ship's report has taken the place of this record."), code="locked")


class Hours(Logged):
    """Hours as a period's total, both dates included. Only those with the status `accepted` count."""

    queryset = HoursRecord.objects.order_by("pk")
    serializer_class = HoursRecordSerializer
    filterset_class = HoursFilters


class Readings(Logged):
    """Hour meters at the end of a day. Only those with the status `accepted` count."""

    queryset = MeterReading.objects.order_by("pk")
    serializer_class = MeterReadingSerializer
    filterset_class = ReadingFilters


class Maintenance(Logged):
    """Planned jobs, overhauls, inspections and tests. Only those with the status `accepted` count."""

    queryset = MaintenanceRecord.objects.order_by("pk")
    serializer_class = MaintenanceRecordSerializer
    filterset_class = MaintenanceFilters
