"""Telling a user that the server's disk is full, where no view has dealt with it."""

import errno
import logging
import sqlite3

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from psycopg.errors import DiskFull

logger = logging.getLogger(__name__)

BODY_LOST = "X_BODY_LOST"  # The server sets this header on a request whose body it had no room for.
INSUFFICIENT_STORAGE = 507


def is_full_disk(error: BaseException | None) -> bool:
    if error is None:
        return False
    return (
        (isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT))
        or getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        or isinstance(error, DiskFull)
        or is_full_disk(error.__cause__)
    )


class FullDiskMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        return _refusal(request) if f"HTTP_{BODY_LOST}" in request.META else None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not is_full_disk(error):
            return None
        logger.error("The disk is full: %s", error)
        return _refusal(request)


def _refusal(request: HttpRequest) -> HttpResponse:
    detail = _("The server's disk is full, so this was not stored. Tell the administrator, and send it again later.")
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail}, status=INSUFFICIENT_STORAGE)
    return render(request, "507.html", {"detail": detail}, status=INSUFFICIENT_STORAGE)
