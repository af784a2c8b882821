"""Schemathesis against every operation of the OpenAPI description, in this process.

FUZZ_EXAMPLES=50 searches for longer than the suite can afford.
"""

import json
import os
import re
import sys
from collections import Counter
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import schemathesis
from django.core.signals import got_request_exception, request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.core.control import SkipTest

from fleet.accounts.models import ApiToken
from fleet.accounts.tokens import issue
from tests.security.routes import undone

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 2))


def server_errors(installation):
    """The requests that were answered with 5xx, and the count of each status."""
    description = json.loads(installation.survey.admin.ask("GET", "/api/v1/schema/?format=json").body)
    schema = schemathesis.openapi.from_dict(description)
    schema.app = get_wsgi_application()
    headers = {"Authorization": f"Bearer {issue(ApiToken(user=installation.users['admin'], name='fuzzing'))}"}
    errors, statuses = {}, Counter()

    def send(case):
        with undone():
            status = case.call(headers=headers).status_code
        statuses[status] += 1
        if status >= 500:
            cause = raised[-1] if raised else status
            errors.setdefault(f"{case.operation.label}: {cause}", (case.path_parameters, case.query, case.body))

    with _in_one_transaction() as raised:
        for result in schema.get_all_operations():
            operation = result.ok()
            ids = _real_ids(operation, installation.survey)
            if operation.body or operation.query:
                for mode in GenerationMode:
                    _generate(operation, mode, ids, send)
            else:  # Only its id can vary.
                for values in (ids, dict.fromkeys(ids, 2**64)) if ids else [{}]:
                    send(operation.Case(path_parameters=values))
    return [f"{what} {str(request)[:500]}" for what, request in errors.items()], statuses


def _real_ids(operation, survey):
    """A generated id would be a 404, and the body would never be read."""
    names = [parameter.name for parameter in operation.path_parameters]
    pattern = re.sub(r"\{\w+\}", "([^/]+)", operation.path)
    found = (re.fullmatch(pattern, urlsplit(url).path) for url in survey.answers)
    return next((dict(zip(names, match.groups(), strict=True)) for match in found if match), None)


def _generate(operation, mode, ids, send):
    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(operation.as_strategy(generation_mode=mode))
    def run(case):
        if ids and (mode is GenerationMode.POSITIVE or case.query or operation.body):
            case.path_parameters = ids
        send(case)

    with suppress(Unsatisfiable, SkipTest):  # Some inputs have no invalid value.
        run()


@contextmanager
def _in_one_transaction():
    """Keeps the test's connection open between requests, as Django's own client does. Yields what views raise."""
    raised = []

    def note(**_):
        raised.append(repr(sys.exception())[:200])

    got_request_exception.connect(note)
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    try:
        yield raised
    finally:
        got_request_exception.disconnect(note)
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)
