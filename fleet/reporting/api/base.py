from typing import Any

from rest_framework import parsers, serializers, viewsets
from rest_framework.request import Request

from fleet.accounts.access import signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import EDITORS, User


class ReportingViewSet(IdempotentCreate, viewsets.GenericViewSet[Any]):
    write_roles = EDITORS
    lookup_value_converter = "int"
    parser_classes: Any = [parsers.JSONParser]

    @property
    def user(self) -> User:
        return signed_in(self.request)

    def given(self, serializer_class: type[serializers.BaseSerializer[Any]], *, query: bool = False) -> dict[str, Any]:
        data = self.request.query_params.dict() if query else self.request.data
        serializer = serializer_class(data=data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def shown(self, record: Any) -> Any:
        """As it is stored now."""
        return self.get_serializer(self.get_queryset().get(pk=record.pk)).data

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # A client may ask for application/pdf.
