from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import translation
from django.utils.translation import gettext as _

Handler = Callable[[HttpRequest], HttpResponseBase]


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
    """Refuse by the declared length, before anything parses the body."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        with_files = request.content_type == "multipart/form-data"
        limit = settings.API_MAX_UPLOAD_BYTES if with_files else settings.API_MAX_BODY_BYTES
        if request.path.startswith("/api/") and length.isdecimal() and int(length) > limit:
            detail = _("The request is larger than the limit of %(bytes)d bytes.") % {"bytes": limit}
            return JsonResponse({"detail": detail}, status=413)
        return get_response(request)

    return middleware
