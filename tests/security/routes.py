"""Every route of the URL configuration, with addresses of real records, found without being told of any.

Links on the pages give most addresses. For the rest, a request with an id that no record has shows in its SQL
which table the id belongs to; a row of that table is then taken, or made if the demo has none.
"""

import html
import itertools
import re
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from urllib.parse import unquote, urlsplit

from django.apps import apps
from django.core.files.base import ContentFile
from django.db import connection, transaction
from django.test import Client
from django.urls import Resolver404, URLResolver, get_resolver, resolve
from django.utils import timezone
from django.utils.regex_helper import normalize

from dashboards.page import PREFIX, pages
from fleet.accounts.scoping import visible
from fleet.methods.quarters import Quarter

MARKUP = '<u>#m$*"'  # HTML and Plotly, Typst, Matplotlib's mathematics, and the end of an attribute
NO_SUCH_ID = 987654321
LINK = re.compile(r'(?:href|action|src|data-[\w-]+)="(/[^"]*)"|"href": ?"(/[^"]*)"')
# What no link or table gives away.
GIVEN = {
    "dashboards:page": [{"rest": rest} for rest in ("_dash-layout", "_dash-dependencies", *filter(None, pages()))],
    "analysis:download": [{"slug": "summary", "kind": kind} for kind in ("pdf", "xlsx")],
    "admin:view_on_site": [{"content_type_id": 1, "object_id": 1}],
    "admin:admin/%(url)s": [{"url": "anything"}],
    "accounts:password-set": [{"uidb64": "MQ", "token": "a-b"}],
}


@dataclass(eq=False)
class Route:
    name: str
    template: str
    parameters: list
    pattern: object
    urls: list = field(default_factory=list)

    def url(self, values):
        return "/" + self.template % values

    @cached_property
    def writing(self):
        """The writing methods that the view has. It can answer any other only with a refusal."""
        view = self.pattern.callback
        kind = getattr(view, "view_class", None) or getattr(view, "cls", None)
        has = getattr(view, "actions", None) or (dir(kind) if kind else ["post"])
        return [method.upper() for method in ("post", "put", "patch", "delete") if method in has]

    @cached_property
    def ids(self):
        return [name for name in self.parameters if re.search(r"(^|_)(pk|id|parent|ship|position)$", name)]


def discover(resolver=None, prefix="", namespace=""):
    for entry in (resolver or get_resolver()).url_patterns:
        regex = prefix + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from discover(entry, regex, f"{namespace}{entry.namespace}:" if entry.namespace else namespace)
        else:
            template, parameters = normalize(regex)[0]
            yield Route(namespace + (entry.name or template), template, parameters, entry)


@contextmanager
def undone():
    """Yields the list of the SQL that is run, and rolls it back."""
    statements = []

    def note(execute, sql, params, many, context):
        statements.append((sql, params))
        return execute(sql, params, many, context)

    with transaction.atomic(), connection.execute_wrapper(note):
        yield statements
        transaction.set_rollback(True)


class Visitor:
    """Nothing that a visitor does lasts, signing out included."""

    def __init__(self, user=None):
        self.client = Client(raise_request_exception=False)
        if user:
            self.client.force_login(user)
        self.cookies = {name: cookie.value for name, cookie in self.client.cookies.items()}

    def ask(self, method, url, body=None):
        self.client.cookies.clear()
        self.client.cookies.load(self.cookies)
        with undone() as statements:
            if body is None:
                response = self.client.generic(method, url)
            else:
                response = self.client.post(url, body, content_type="application/json")
            response.body = response.getvalue()
        response.statements = statements
        return response


@dataclass
class Installation:
    users: dict
    outsider: object  # the crew of a ship that none of the demo's records belong to
    ship: object  # the ship of the demo's crew
    secrets: list  # names that the outsider's ship has nothing to do with

    @cached_property
    def survey(self):
        return Survey(self)


class Survey:
    """The administrator's walk through the product: `routes` with their `urls`, and the `answers` to a GET."""

    def __init__(self, installation):
        self.installation = installation
        self.admin = Visitor(installation.users["admin"])
        self.routes = list(discover())
        self.answers = {}
        self._get = cache(partial(self.admin.ask, "GET"))
        self._words = defaultdict(dict)  # values of the parameters that are no ids, by name
        self._seen, self._queue = set(), []
        for route in self.routes:
            for values in GIVEN.get(route.name, [] if route.parameters else [{}]):
                self._add(route, route.url(values), values)
        self._follow_links()
        for route in self.routes:
            if not route.urls:
                self._look_up(route)
                self._follow_links()

    def _add(self, route, url, values):
        words = {name: value for name, value in values.items() if name not in route.ids}
        # One address for each kind of thing that the route serves; a word with a digit names a record, not a kind.
        kind = (route, *(re.sub(r".*\d.*", "", str(word)) for word in words.values()))
        if kind not in self._seen:
            self._seen.add(kind)
            route.urls.append(url)
            self._queue.append(url)
            for name, word in words.items():
                self._words[name][word] = None

    def _follow_links(self):
        while self._queue:
            url = self._queue.pop(0)
            answer = self.answers[url] = self._get(url)
            if answer.get("Content-Type", "").startswith("text/html"):
                for found in LINK.findall(answer.body.decode()):
                    self._note_link(html.unescape("".join(found)))

    def _note_link(self, url):
        path = urlsplit(url).path
        if (shape := re.sub(r"\d+", "0", path)) in self._seen:
            return
        self._seen.add(shape)
        try:
            match = resolve(path)
        except Resolver404:
            return
        route = next(r for r in self.routes if r.pattern.callback is match.func and _fits(r, match, path))
        if not path.startswith(PREFIX):
            self._add(route, url.partition("#")[0], {name: match.kwargs[name] for name in route.parameters})

    def _look_up(self, route):
        words = [name for name in route.parameters if name not in route.ids]
        for chosen in itertools.product(*(self._words[name] or ["x"] for name in words)):
            values = dict(zip(words, chosen, strict=True)) | dict.fromkeys(route.ids, NO_SUCH_ID)
            if values := self._with_real_ids(route, values, route.ids):
                self._add(route, route.url(values), values)
                return

    def _with_real_ids(self, route, values, unknown):
        if not unknown:
            return values if self._probe(route.url(values)).status_code != 404 else None
        name, *others = unknown
        marked = values | dict.fromkeys(others, 1)
        for pk in self._candidates(self._probe(route.url(marked)).statements):
            if found := self._with_real_ids(route, values | {name: pk}, others):
                return found
        return None

    def _probe(self, url):
        answer = self._get(url)
        for method in ("POST", "DELETE"):
            if answer.status_code == 405:
                answer = self.admin.ask(method, url)
        return answer

    def _candidates(self, statements):
        for sql, params in statements:
            if str(NO_SUCH_ID) in map(str, params or ()):
                table = re.search(r'FROM "(\w+)"(?! [U-Z]\d)', sql)[1]  # A subquery's table has such an alias.
                model = next(model for model in apps.get_models() if model._meta.db_table == table)
                rows = self._rows(model).values_list("pk", flat=True)
                yield from [*rows.order_by("pk")[:4], *rows.order_by("-pk")[:12]] or [self._made_up(model).pk]
                return
        yield 1  # The route does not look at its id.

    def _rows(self, model):
        rows = model._base_manager.all()
        if not hasattr(model, "ship_path"):
            return rows
        return rows.exclude(pk__in=visible(rows, self.installation.outsider).values("pk"))

    def _made_up(self, model):
        record = model()
        first_step = getattr(model, "ship_path", "").split("__")[0]
        for column in model._meta.concrete_fields:
            kind = column.get_internal_type()
            if column.primary_key or column.has_default() or (column.null and column.name != first_step):
                continue
            if column.is_relation:
                related = column.related_model
                value = self._rows(related).order_by("pk").first() or self._made_up(related)
            elif column.choices:
                value = column.flatchoices[0][0]
            elif "quarter" in column.name:
                value = Quarter.containing(timezone.now()).index
            elif kind == "FileField":
                value = ContentFile(b"ship,tag\n", "made-up.csv")
            elif kind in ("DateField", "DateTimeField"):
                value = timezone.now() if "Time" in kind else timezone.now().date()
            else:
                value = {"CharField": MARKUP, "TextField": MARKUP, "JSONField": {}, "BinaryField": b""}.get(kind, 1)
            setattr(record, column.name, value)
        record.save()
        return record


def _fits(route, match, path):
    return set(route.parameters) <= set(match.kwargs) and route.url(match.kwargs) == unquote(path)
