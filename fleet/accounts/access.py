"""Which roles may read and write through a view. Pages and the API declare it the same way."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.views import View
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from fleet.accounts.models import EDITORS, EVERYONE, User
from fleet.accounts.scoping import visible


def signed_in(request: HttpRequest | Request) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def _allows(view: object, request: HttpRequest | Request) -> bool:
    reading = request.method in SAFE_METHODS
    roles = getattr(view, "read_roles", EVERYONE) if reading else getattr(view, "write_roles", EDITORS)
    return isinstance(request.user, User) and request.user.role in roles


class RoleView(View):
    read_roles: Collection[str] = EVERYONE
    write_roles: Collection[str] = EDITORS

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not _allows(self, request):
            raise PermissionDenied
        return super().dispatch(request, *args, **kwargs)


class RolePermission(BasePermission):
    """The API's default, reading `read_roles` and `write_roles` as `RoleView` does."""

    def has_permission(self, request: Request, view: object) -> bool:
        return _allows(view, request)


class Scoped:
    """Limits a generic page or API view to the user's ships, so that another ship's record is a 404."""

    request: Any

    def get_queryset(self) -> QuerySet[Any]:
        return visible(super().get_queryset(), self.request.user)  # type: ignore[misc]
