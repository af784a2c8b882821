"""A selection as command-line flags and as API parameters."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter
from rest_framework import exceptions
from rest_framework.request import Request

from fleet.accounts.access import signed_in
from fleet.accounts.scoping import WHOLE_FLEET
from fleet.rollups.refresh import refresh_stale
from fleet.rollups.scope import Scope, resolve
from fleet.rollups.selection import CHOICES, FILTERS, Selection

SELECTION_PARAMETERS = [
    OpenApiParameter(name, str, many=name not in ("from", "to"), explode=True, description=label)
    for name, label in FILTERS.items()
]


def confidence_level(text: str) -> float:
    try:
        if 0 < (level := float(text)) < 1:
            return level
    except ValueError:
        pass
    raise ArgumentTypeError(f"“{text}” is not a level between 0 and 1, such as 0.9")


def add_filter_flags(parser: ArgumentParser, names: Iterable[str] = FILTERS) -> None:
    flags = parser.add_argument_group("filters (each may be repeated)")
    for name in names:
        metavar = "DATE" if name in ("from", "to") else "VALUE"
        flag = f"--{name.replace('_', '-')}"
        alone: dict[str, Any] = {"nargs": "?", "const": "yes"} if name == "critical" else {}
        metavar = "|".join(CHOICES.get(name, [metavar]))
        flags.add_argument(flag, dest=name, action="append", metavar=metavar, help=str(FILTERS[name]).lower(), **alone)


def scope_of_command(options: Mapping[str, Any]) -> Scope:
    """With the rollups brought up to date first, so that a command is never stale."""
    refresh_stale()
    return resolve(Selection().where({name: options.get(name) for name in FILTERS}), WHOLE_FLEET)


def scope_of_request(request: Request) -> Scope:
    """As `scope_of_command`, for the API."""
    user = signed_in(request)
    refresh_stale(user)
    try:
        return resolve(Selection.from_query(request.query_params), user)
    except ValidationError as error:
        raise exceptions.ValidationError(error.messages) from error
