"""The one door to Dash."""

import io

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from werkzeug.wrappers import Response


@login_not_required
def dashboard(request: HttpRequest, rest: str = "") -> HttpResponse:
    # Imported here because Dash takes most of a second to load, and commands never need it.
    from dashboards import frame
    from dashboards.application import REQUEST, application

    internal = rest.startswith("_")
    if not request.user.is_authenticated:
        # A redirect would leave the old charts on screen; on 401 the page reloads into the login form.
        return HttpResponse(status=401) if internal else redirect_to_login(request.get_full_path())
    if not internal and frame.page_at(request, request.path) is None:
        raise Http404
    if not internal and any(name.endswith("-export") for name in request.GET):
        frame.draw(request, request.path, request.GET)  # Drawing a table offers its export.

    environ = {**request.META, "wsgi.input": io.BytesIO(request.body), "CONTENT_LENGTH": str(len(request.body))}
    answer = Response.from_app(application().server, {**environ, REQUEST: request}, buffered=True)
    response = HttpResponse(answer.get_data(), status=answer.status_code)
    for name in ("Content-Type", "Cache-Control", "ETag"):
        if name in answer.headers:
            response[name] = answer.headers[name]
    return response
