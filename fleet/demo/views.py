"""The way into the demo's tour, and out of it. Neither exists in a company's own installation."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.http import require_POST, require_safe

from fleet.accounts.access import signed_in
from fleet.accounts.models import Role, User
from fleet.accounts.second_factor_pages import after_password
from fleet.demo.installation import USERNAMES


def ended_cookie(role: str) -> str:
    """Each role has a tour of its own to end."""
    return f"tour_ended_{role}"


def _guest() -> User | None:
    return User.objects.filter(username=USERNAMES[Role.TECHNICAL], is_active=True).first()


def _key(user: User) -> str:
    return salted_hmac("demo tour", user.password, algorithm="sha256").hexdigest()[:32]


def tour_link() -> str | None:
    """It stands for the technical department's password, and stops working when that is changed."""
    return f"{reverse('demo:start')}?key={_key(user)}" if (user := _guest()) else None


@login_not_required
@require_safe
def start(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    user = _guest()
    if not (user and constant_time_compare(request.GET.get("key", ""), _key(user))):
        return redirect("accounts:login")
    response = after_password(request, user, reverse("home"))
    response.delete_cookie(ended_cookie(user.role))
    return response


@require_POST
def end(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    response = redirect("home")
    name = ended_cookie(signed_in(request).role)
    response.set_cookie(name, "1", max_age=timedelta(days=365), httponly=True, samesite="Lax")
    return response
