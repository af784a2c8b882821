import re
from collections.abc import Callable
from itertools import accumulate

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import translation
from django.utils.translation import gettext as _

Handler = Callable[[HttpRequest], HttpResponseBase]

DEEPEST_JSON = 64  # Far more than any request needs, and far less than exhausts Python's stack.
_ALL_BUT_BRACKETS = re.compile(r'"(?:[^"\\]|\\.)*+"?|[^][{}"]+', re.DOTALL)


def behind_tls_proxy(get_response: Handler) -> Handler:
    """With an https public address, a request came over TLS unless the proxy says otherwise.

    Waiting for X-Forwarded-Proto instead would redirect for ever behind a proxy that does not send it.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if settings.PUBLIC_URL.startswith("https://"):
            request.META.setdefault("HTTP_X_FORWARDED_PROTO", "https")
        return get_response(request)

    return middleware


def users_language(get_response: Handler) -> Handler:
    """A user's own choice outranks the browser's."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if language := getattr(request.user, "language", ""):
            translation.activate(language)
            request.LANGUAGE_CODE = language
        return get_response(request)

    return middleware


def api_size_limit(get_response: Handler) -> Handler:
    """Refuse by the declared length and by the depth of JSON, before anything parses the body."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        with_files = request.content_type == "multipart/form-data"
        limit = settings.API_MAX_UPLOAD_BYTES if with_files else settings.API_MAX_BODY_BYTES
        if request.path.startswith("/api/") and length.isdecimal() and int(length) > limit:
            detail = _("The request is larger than the limit of %(bytes)d bytes.") % {"bytes": limit}
            return JsonResponse({"detail": detail}, status=413)
        if request.path.startswith("/api/") and "json" in str(request.content_type) and _too_deep(request):
            return JsonResponse({"detail": _("The JSON is nested too deeply.")}, status=400)
        return get_response(request)

    return middleware


def _too_deep(request: HttpRequest) -> bool:
    try:
        text = request.body.decode(request.encoding or "utf-8", "replace")
    except (LookupError, UnicodeError):  # Not a text encoding, which the parser will say.
        return False
    steps = (1 if bracket in "[{" else -1 for bracket in _ALL_BUT_BRACKETS.sub("", text))
    return any(depth > DEEPEST_JSON for depth in accumulate(steps))
