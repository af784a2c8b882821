"""What API views share: the Idempotency-Key header, and errors as answers."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig, ValidationError
from django.core.files import File
from django.db import transaction
from django.db.models import ProtectedError
from django.http import QueryDict
from django.utils.translation import gettext as _
from rest_framework import exceptions, status, views
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from fleet.accounts.access import signed_in
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import IdempotencyKey
from fleet.web.full_disk import is_full_disk

IDEMPOTENCY_HEADER = "Idempotency-Key"


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE


class IdempotentCreate:
    """Put first among a view's bases. A POST repeated with the same key gets the first answer and writes nothing."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)  # type: ignore[misc]
        handler = getattr(self, "post", None)
        if handler and request.method == "POST" and request.headers.get(IDEMPOTENCY_HEADER):
            setattr(self, "post", partial(_once, handler))  # noqa: B010 - the view's own method is wrapped


@transaction.atomic
def _once(handler: Callable[..., Response], request: Request, *args: Any, **kwargs: Any) -> Response:
    # The key and the record commit together, and the key's unique index makes a simultaneous twin wait.
    fingerprint = _fingerprint(request)
    key, first = IdempotencyKey.objects.get_or_create(
        user=signed_in(request),
        key=hashlib.sha256(request.headers[IDEMPOTENCY_HEADER].encode()).hexdigest(),
        defaults={"fingerprint": fingerprint},
    )
    if key.fingerprint != fingerprint:
        raise Conflict(_("This Idempotency-Key was already used for a different request."))
    if not first:
        return Response(json.loads(key.answer), key.status, headers={"Idempotent-Replayed": "true"})
    response = handler(request, *args, **kwargs)
    if status.is_success(response.status_code) and isinstance(response, Response):
        key.status, key.answer = response.status_code, json.dumps(response.data, cls=JSONEncoder)
        key.save()
    else:
        key.delete()
    return response


def _fingerprint(request: Request) -> str:
    def content(value: object) -> str:
        if not isinstance(value, File):
            return str(value)
        digest = hashlib.sha256(value.read()).hexdigest()
        value.seek(0)
        return digest

    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    return hashlib.sha256(
        json.dumps([request.get_full_path(), data], sort_keys=True, default=content).encode()
    ).hexdigest()


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Services raise Django's errors, whichever way they were called."""
    if is_full_disk(error):
        return None  # The middleware answers, since the fault is not the request's.
    if isinstance(error, StaleEdit):
        error = Conflict(" ".join(error.messages))
    elif isinstance(error, ValidationError):
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        error = exceptions.ValidationError(
            {"non_field_errors" if name == NON_FIELD_ERRORS else name: texts for name, texts in by_field.items()}
        )
    elif isinstance(error, ProtectedError):
        error = Conflict(_("Other records refer to this one, so it cannot be deleted."))
    elif isinstance(error, RecursionError) and "JSON" in str(error):
        error = exceptions.ParseError(_("The JSON is nested too deeply."))
    elif isinstance(error, RequestDataTooBig):
        error = TooLarge(_("The request is too large."))
    return views.exception_handler(error, context)
