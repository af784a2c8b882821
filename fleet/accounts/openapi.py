"""What every operation in the OpenAPI description shares: the token, the Idempotency-Key header and the errors."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import OpenApiParameter

from fleet.accounts.api_support import IDEMPOTENCY_HEADER, IdempotentCreate

ERRORS = {
    "400": "The input is refused. The answer lists the causes by field.",
    "401": "No token, or one that is unknown, expired or revoked.",
    "403": "The user's role or the token does not allow this.",
    "404": "There is no such record, or it belongs to another ship.",
    "429": "Too many requests. See Retry-After.",
}
WRITE_ERRORS = {
    "409": "The record has changed or is in use, or the Idempotency-Key was used for another request.",
    "413": "The request is too large.",
}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "fleet.accounts.tokens.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: openapi.AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class AutoSchema(openapi.AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        if self.method != "POST" or not isinstance(self.view, IdempotentCreate):
            return []
        description = "Any unique text. Repeating the request with it returns the first answer and writes nothing."
        return [OpenApiParameter(IDEMPOTENCY_HEADER, str, OpenApiParameter.HEADER, description=description)]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            for status, description in (ERRORS if self.method == "GET" else ERRORS | WRITE_ERRORS).items():
                operation["responses"].setdefault(status, {"description": description})
        return operation
