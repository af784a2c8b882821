"""What the pages of this app share."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS
from fleet.blocks.kinds import Action
from fleet.gensets.content.blocks import Content
from fleet.gensets.models import GensetRecord


def content_for(request: HttpRequest, record: GensetRecord | None = None, roles: Collection[str] = EDITORS) -> Content:
    return Content(editable=signed_in(request).role in roles and not (record and record.root.lock_reason))


def show(
    request: HttpRequest, title: object, content: Content, actions: Sequence[Action] = (), **context: Any
) -> HttpResponse:
    return render(request, "gensets/page.html", {"title": title, "content": content, "actions": actions, **context})


def crumb(label: StrOrPromise, route: str) -> tuple[StrOrPromise, str]:
    return label, reverse(route)


def confirm(request: HttpRequest, title: str, intro: str, button: str, back: str, **context: Any) -> HttpResponse:
    """Ask before a step that cannot be undone."""
    context = {"title": title, "intro": intro, "button": button, "back": back, **context}
    return render(request, "web/form_page.html", context)


def attempt(request: HttpRequest, step: Callable[[], object], done: str = "") -> bool:
    """Run a service, and tell the user how it went on the next page."""
    try:
        step()
    except ValidationError as error:
        for message in error.messages:
            messages.error(request, message)
        return False
    messages.success(request, done or _("Saved."))
    return True
