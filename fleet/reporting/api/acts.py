from typing import Any

from django.db import transaction
from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.models import EDITORS
from fleet.reporting.api import documents
from fleet.reporting.api.fields import RecordSerializer
from fleet.reporting.api.filters import ActFilters
from fleet.reporting.api.follow_up import AttachmentSerializer
from fleet.reports import attachments, decisions, drafting, linking, review
from fleet.reports.models import ClaimState, FailureAct, SpareRequest
from fleet.reports.models.jobs import JOB_FIELDS

CODED = ("deficiency_group", "detection", "mode", "symptom", "nature", "cause", "remedy", "consequence", "performer")
OF_THE_FORM = (
    *("position", "component", "installation", "kind", "warranty_claim", "ship_part", "date", "count"),
    *("assembly", "assemblies_failed", "assembly_hours", "subassembly", "subassemblies_failed", "subassembly_hours"),
    *("part", "part_position", "parts_failed", "part_hours", "replaced", "conditions", *CODED, "performer_name"),
    *("hours_at_failure", "component_hours", "restoration_hours", "labour_hours", "times_expected", "spares"),
    *("description", "further_work", "population", "population_hours", "responsible", "chief_engineer", "master"),
    *JOB_FIELDS,
)
OF_THE_OFFICE = ("number", *documents.OF_REVIEW, "ruled_out_reason", "claim_state", "claim_note")


class ActSpareSerializer(RecordSerializer[SpareRequest]):
    class Meta:
        model = SpareRequest
        fields = ("part_name", "part_number", "quantity")


class FailureActSerializer(RecordSerializer[FailureAct]):
    ship = serializers.IntegerField(source="ship_id", read_only=True)
    claim_state = serializers.ChoiceField(ClaimState.choices, allow_blank=True, read_only=True)
    spares = ActSpareSerializer(many=True, required=False)
    attachments = AttachmentSerializer(many=True, read_only=True)

    class Meta:
        model = FailureAct
        fields: tuple[str, ...] = ("id", "ship", *OF_THE_FORM, *OF_THE_OFFICE, "attachments")
        read_only_fields = OF_THE_OFFICE


class ActChangeSerializer(FailureActSerializer):
    version = documents.version_to_change()

    class Meta(FailureActSerializer.Meta):
        extra_kwargs = {"position": {"required": False}}


class ActMendSerializer(ActChangeSerializer):
    reason = serializers.CharField(max_length=review.LONGEST_NOTE, write_only=True)

    class Meta(ActChangeSerializer.Meta):
        fields: tuple[str, ...] = (*ActChangeSerializer.Meta.fields, "reason")


class ClaimStepSerializer(documents.StepSerializer):
    state = serializers.ChoiceField(ClaimState.choices)
    note = serializers.CharField(max_length=review.LONGEST_NOTE, allow_blank=True, default="")


class LinkStepSerializer(documents.StepSerializer):
    job_id = serializers.IntegerField(help_text="The id of the imported act.")


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


@extend_schema_view(revise=extend_schema(request=documents.ReasonSerializer, responses={201: FailureActSerializer}))
class Acts(documents.DocumentViewSet):
    """Failure acts, form ED-5.1, imported ones included. Coded fields take the code, such as "036"."""

    queryset = (
        FailureAct.objects.select_related("position")
        .prefetch_related(*CODED, Prefetch("spares", SpareRequest.objects.order_by("pk")), "attachments")
        .order_by("pk")
    )
    serializer_class = FailureActSerializer
    filterset_class = ActFilters

    def create(self, request: Request) -> Response:
        """Store a draft. It need not be complete until it is submitted."""
        return Response(self._save(FailureAct(), self.given(FailureActSerializer)), status.HTTP_201_CREATED)

    @extend_schema(request=ActChangeSerializer)
    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a draft or a returned act. `spares`, if given, replaces the list."""
        act, values = self.get_object(), self.given(ActChangeSerializer)
        with transaction.atomic():
            return Response(self._save(drafting.locked(act, values["version"]), values))

    @extend_schema(request=ActMendSerializer, responses={201: FailureActSerializer})
    @action(["POST"], detail=True, write_roles=EDITORS)
    def mend(self, request: Request, pk: int) -> Response:
        """Correct an accepted act in one step. The answer is the new accepted revision, with an id of its own."""
        return self.mended(ActMendSerializer, self._save)

    def _save(self, act: FailureAct, values: dict[str, Any]) -> Any:
        version = values.pop("version", None)
        spares = [SpareRequest(**line) for line in values.pop("spares")] if "spares" in values else None
        for name, value in values.items():
            setattr(act, name, value)
        with documents.faults_by_place(act, {"spares": spares or []}):
            return self.shown(drafting.save_act(act, spares, user=self.user, version=version))

    @extend_schema(request=documents.ReasonSerializer)
    @action(["POST"], detail=True, url_path="rule-out", write_roles=EDITORS)
    def rule_out(self, request: Request, pk: int) -> Response:
        """Keep the act on show, but out of the statistics."""
        return self.step(decisions.rule_out, documents.ReasonSerializer)

    @extend_schema(request=documents.StepSerializer)
    @action(["POST"], detail=True, url_path="count-again", write_roles=EDITORS)
    def count_again(self, request: Request, pk: int) -> Response:
        """Withdraw the ruling."""
        return self.step(decisions.count_again, documents.StepSerializer)

    @extend_schema(request=LinkStepSerializer)
    @action(["POST"], detail=True, write_roles=EDITORS)
    def link(self, request: Request, pk: int) -> Response:
        """Say that an imported job is the event of this accepted act, so that the two count once."""
        return self.step(linking.link, LinkStepSerializer)

    @extend_schema(request=ClaimStepSerializer)
    @action(["POST"], detail=True, write_roles=EDITORS)
    def claim(self, request: Request, pk: int) -> Response:
        """Record where a warranty claim stands."""
        return self.step(decisions.follow_claim, ClaimStepSerializer)

    @extend_schema(request=UploadSerializer, responses={201: AttachmentSerializer})
    @action(["POST"], detail=True, url_path="attachments", parser_classes=[parsers.MultiPartParser])
    def attach(self, request: Request, pk: int) -> Response:
        """Add a photo or a document."""
        added = attachments.attach(self.get_object(), self.given(UploadSerializer)["file"], user=self.user)
        return Response(AttachmentSerializer(added).data, status.HTTP_201_CREATED)
