"""The steps that reports and acts share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db.models import Model
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.access import Scoped
from fleet.accounts.models import EDITORS, REPORTERS
from fleet.reporting.api.base import ReportingViewSet
from fleet.reporting.api.fields import Day, Strict
from fleet.reporting.office.checks import check_reports
from fleet.reporting.office.printing import printed
from fleet.reports import drafting, review
from fleet.reports.findings import Faulty
from fleet.reports.models import Status, TechnicalReport
from fleet.reports.models.documents import OPEN
from fleet.web.days import latest_today
from fleet.web.numbers import worded

OF_REVIEW = (
    *("status", "version", "revision", "replaces", "revision_reason"),
    *("received_on", "reviewed_on", "reviewed_by", "remarks"),
)


def version_to_change() -> serializers.IntegerField:
    return serializers.IntegerField(help_text="The version that you read. If it has moved on, the answer is 409.")


class StepSerializer(Strict):
    version = serializers.IntegerField(required=False, help_text="If given, a document changed since gets 409.")


class SubmissionSerializer(StepSerializer):
    received_on = Day(required=False, help_text="For the office, entering a document that came by other means.")

    def validate_received_on(self, day: Any) -> Any:
        if self.context["request"].user.role not in EDITORS:
            raise serializers.ValidationError(_("Only the office gives the date of receipt."))
        if day > latest_today():
            raise serializers.ValidationError(worded(_("The date %(day)s is in the future."), {"day": day}))
        return day


class RemarksSerializer(StepSerializer):
    remarks = serializers.CharField(max_length=review.LONGEST_NOTE)


class ReasonSerializer(StepSerializer):
    reason = serializers.CharField(max_length=review.LONGEST_NOTE)


class CheckSerializer(serializers.Serializer[Any]):
    blocking = serializers.BooleanField(help_text="True stops the document; false is a doubt for the reviewer.")
    message = serializers.CharField()


@contextmanager
def faults_by_place(document: Model, lines: Mapping[str, Sequence[Model]] | None = None) -> Iterator[None]:
    """Answer with each fault under its field, such as `cause` or `hours[2].position`."""
    try:
        yield
    except Faulty as error:
        places = {id(line): f"{name}[{n}]." for name, rows in (lines or {}).items() for n, line in enumerate(rows)}
        by_place: dict[str, list[str]] = {}
        for found in error.faults:
            own = found.subject == document or getattr(found.subject, "replaces", None) == document
            place = "" if own else places.get(id(found.subject))
            name = f"{place}{found.field}" if place is not None and found.field else "non_field_errors"
            by_place.setdefault(name, []).append(found.message)
        raise serializers.ValidationError(by_place) from error


class DocumentViewSet(Scoped, mixins.ListModelMixin, mixins.RetrieveModelMixin, ReportingViewSet):
    write_roles = REPORTERS

    def step(self, service: Callable[..., Model], given: type[StepSerializer], code: int = 200) -> Response:
        document = self.get_object()
        with faults_by_place(document):
            return Response(self.shown(service(document, user=self.user, **self.given(given))), code)

    def mended(self, given: type[Strict], save: Callable[[Any, dict[str, Any]], object]) -> Response:
        document, values = self.get_object(), self.given(given)
        reason, version = values.pop("reason"), values.pop("version")
        with faults_by_place(document):
            mended = review.mend(document, reason, lambda draft: save(draft, values), user=self.user, version=version)
        return Response(self.shown(mended), status.HTTP_201_CREATED)

    @extend_schema(parameters=[StepSerializer])
    def destroy(self, request: Request, pk: int) -> Response:
        """Discard a draft that was never sent, or an open correction."""
        drafting.discard(self.get_object(), user=self.user, **self.given(StepSerializer, query=True))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=SubmissionSerializer)
    @action(["POST"], detail=True)
    def submit(self, request: Request, pk: int) -> Response:
        """Send it to the office. An act gets its number; a report takes the quarter's draft acts along."""
        return self.step(review.submit, SubmissionSerializer)

    @extend_schema(request=RemarksSerializer)
    @action(["POST"], detail=True, url_path="return", url_name="return", write_roles=EDITORS)
    def send_back(self, request: Request, pk: int) -> Response:
        """Return it to the ship with remarks."""
        return self.step(review.send_back, RemarksSerializer)

    @extend_schema(request=StepSerializer)
    @action(["POST"], detail=True, write_roles=EDITORS)
    def accept(self, request: Request, pk: int) -> Response:
        """Lock it and count it. A report takes the quarter's submitted acts along."""
        return self.step(review.accept, StepSerializer)

    @action(["POST"], detail=True)
    def revise(self, request: Request, pk: int) -> Response:
        """Open a correction of an accepted document. The answer is the new draft, with an id of its own."""
        return self.step(review.revise, ReasonSerializer, status.HTTP_201_CREATED)

    @extend_schema(responses=CheckSerializer(many=True))
    @action(["GET"], detail=True, pagination_class=None, filter_backends=[])
    def checks(self, request: Request, pk: int) -> Response:
        """What the automatic checks say of it now. Nothing, once it is accepted."""
        document = self.get_object()
        if isinstance(document, TechnicalReport) and document.status == Status.SUBMITTED:
            findings = check_reports([document], self.user)[0].findings
        else:
            findings = review.findings_of(document) if document.status in OPEN else []
        return Response(CheckSerializer(findings, many=True).data)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponse:
        """The standard's form."""
        return printed(self.get_object())
