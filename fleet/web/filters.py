"""Filters of list pages. The same filter set serves the API."""

from typing import Any

import django_filters
from django import forms
from django.db import connection
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _


class Search(django_filters.CharFilter):  # type: ignore[misc]
    """Every word must be in one of the fields."""

    def __init__(self, *paths: str) -> None:
        self.paths = paths
        super().__init__(label=_("Search"), max_length=100, widget=forms.SearchInput)

    def filter(self, rows: QuerySet[Any], value: str | None) -> QuerySet[Any]:
        for word in (value or "").split()[:8]:
            # PostgreSQL in the C locale folds only Latin letters, so other scripts' usual spellings are tried too.
            folded = word.isascii() or connection.vendor == "sqlite"
            spellings = {word} if folded else {word, word.casefold(), word.upper(), word.capitalize()}
            found = Q()
            for path in self.paths:
                for spelling in spellings:
                    found |= Q(**{f"{path}__icontains": spelling})
            rows = rows.filter(found)
        return rows


class IdFilter(django_filters.NumberFilter):  # type: ignore[misc]
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # SQLite fails on a foreign key compared with a number beyond 64 bits.
        super().__init__(*args, min_value=0, max_value=2**63 - 1, **kwargs)


def filtered(filters: Any) -> QuerySet[Any]:
    """A filter that cannot be read shows its error and no rows, never all of them."""
    rows: QuerySet[Any] = filters.qs if filters.is_valid() else filters.queryset.none()
    return rows
