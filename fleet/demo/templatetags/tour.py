from django import template
from django.conf import settings
from django.http import HttpRequest
from django.template.loader import render_to_string

from fleet.accounts.access import signed_in
from fleet.demo.tour import stops
from fleet.demo.views import ended_cookie

register = template.Library()


@register.simple_tag
def tour_stop(request: HttpRequest) -> str:
    """In the demo, on a page that is a stop of the tour: what to look for, and the way on."""
    if not settings.DEMO or request.COOKIES.get(ended_cookie(signed_in(request).role)):
        return ""
    tour = stops(signed_in(request))
    for number, stop in enumerate(tour, 1):
        if stop.url == request.get_full_path():
            context = {"stops": tour, "number": number, "stop": stop, "next": next(iter(tour[number:]), None)}
            return render_to_string("demo/tour_stop.html", context, request)
    return ""
