"""Asking a user to try again while a load keeps SQLite's one write lock.

A request that waited for the lock would keep one of the server's threads, and a few of them would stop every page.
"""

import time
from collections.abc import Callable
from typing import Any

from django.db import OperationalError, connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _

from fleet.database.sqlite import is_busy, waiting_at_most

WAIT_SECONDS = 5.0
BRIEF_WAIT_SECONDS = 0.2  # once another request has waited in vain
POLL_SECONDS = 0.02  # SQLite's own polling slows down, and misses the gaps between one job and the next.
RETRY_AFTER_SECONDS = 15
WRITES = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")


class _FirstWrite:
    """Limits the wait of a request's first write. Once that is through, the rest wait as long as any writer."""

    busy_until = 0.0  # shared by the server's threads

    def __init__(self) -> None:
        self.through = self.refused = False

    def __call__(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        if self.through or many or not sql.startswith(WRITES):
            return execute(sql, params, many, context)
        began = time.monotonic()
        with waiting_at_most(POLL_SECONDS):
            while True:
                try:
                    result = execute(sql, params, many, context)
                except OperationalError as error:
                    now = time.monotonic()
                    if not is_busy(error):
                        raise
                    if now - began > (BRIEF_WAIT_SECONDS if now < _FirstWrite.busy_until else WAIT_SECONDS):
                        self.refused, _FirstWrite.busy_until = True, now + 2 * RETRY_AFTER_SECONDS
                        raise
                else:
                    self.through, self.refused, _FirstWrite.busy_until = True, False, 0.0
                    return result


class BusyDatabaseMiddleware:
    """Stands outside the session's middleware, which turns a session that it could not save into a 400."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if connection.vendor != "sqlite":
            return self.get_response(request)
        first = request.META["fleet.first_write"] = _FirstWrite()
        with connection.execute_wrapper(first):
            response = self.get_response(request)
        return _try_again(request) if first.refused and response.status_code in (400, 500) else response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return _try_again(request) if is_busy(error) else None


def _try_again(request: HttpRequest) -> HttpResponse:
    if request.META["fleet.first_write"].through:
        detail = _("The server is busy loading records, and stored only part of this. Look before you send it again.")
    else:
        detail = _("The server is busy loading records, so this was not stored. Try again in a minute.")
    response: HttpResponse
    if request.path.startswith("/api/"):
        response = JsonResponse({"detail": detail}, status=503)
    else:
        typed = [(name, value) for name, values in request.POST.lists() for value in values]
        context = {
            "detail": detail,
            "typed": [(name, value) for name, value in typed if not _is_secret(name) or not value],
            "passwords": [name for name, value in typed if value and "password" in name],
            "files": [(name, [file.name for file in files]) for name, files in request.FILES.lists()],
        }
        response = render(request, "503.html", context, status=503)
    response["Retry-After"] = RETRY_AFTER_SECONDS
    add_never_cache_headers(response)
    return response


def _is_secret(name: str) -> bool:
    return "password" in name or name == "csrfmiddlewaretoken"
