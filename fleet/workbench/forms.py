"""A table, pasted or uploaded, and the settings of its analysis."""

import base64
from collections.abc import Callable
from typing import Any, NamedTuple

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from fleet.spares.demand_file import LONGEST_PERIOD_MONTHS
from fleet.web.numbers import percent
from fleet.workbench import limits

MOST_BYTES_CARRIED = 1_500_000
"""The server keeps nothing, so the page carries an upload back for the next request, within Django's limit on forms."""


class Given(NamedTuple):
    name: str
    content: bytes
    field: str  # where its errors stand


def _shares(*shares: float) -> Callable[[], list[tuple[float, str]]]:
    return lambda: [(share, percent(share)) for share in shares]


class TableForm(forms.Form):
    text = forms.CharField(
        label=_("Paste a table"),
        help_text=_("Copy it from a spreadsheet, with its headings."),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 7, "spellcheck": "false", "wrap": "off"}),
    )
    file = forms.FileField(
        label=_("Or choose a file"), help_text=_("CSV or a workbook. It replaces what is pasted."), required=False
    )
    carried = forms.CharField(required=False, widget=forms.HiddenInput)
    carried_name = forms.CharField(required=False, max_length=255, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        """Sets `table`: a new file, else what is pasted, else the file of the last request."""
        values = self.cleaned_data
        if self.errors.keys() & TableForm.base_fields.keys():
            return values
        if file := values["file"]:
            if file.size > settings.API_MAX_UPLOAD_BYTES:
                cause = _("The file is larger than the limit of %(limit)d MB.")
                raise forms.ValidationError({"file": cause % {"limit": settings.API_MAX_UPLOAD_BYTES // 2**20}})
            self.table = Given(file.name, file.read(), "file")
            self._carry(self.table if file.size <= MOST_BYTES_CARRIED else None, text="")
        elif values["text"].strip():
            self.table = Given("", values["text"].encode(), "text")
            self._carry(None, text=values["text"])
        elif content := _decoded(values["carried"]):
            self.table = Given(values["carried_name"], content, "file")
        else:
            raise forms.ValidationError({"text": _("Paste a table or choose a file.")})
        return values

    def analysis_settings(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name not in TableForm.base_fields}

    def _carry(self, table: Given | None, text: str) -> None:
        data = dict(self.data.items())
        carried, name = (base64.b64encode(table.content).decode(), table.name) if table else ("", "")
        self.data = data | {"text": text, "carried": carried, "carried_name": name}


def _decoded(carried: str) -> bytes:
    try:
        return base64.b64decode(carried)
    except ValueError:
        return b""


class SampleForm(TableForm):
    confidence = forms.TypedChoiceField(
        label=_("Confidence"), choices=_shares(0.8, 0.9, 0.95, 0.99), coerce=float, initial=0.9
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=[("", _("as the numbers show")), ("point", _("point")), ("comma", _("comma"))],
        required=False,
    )


class LifeForm(SampleForm):
    shape = forms.FloatField(
        label=_("Known Weibull shape"),
        help_text=_("Optional. It helps where failures are few."),
        required=False,
        validators=[limits.shape],
    )


class RecurrentForm(SampleForm):
    ahead = forms.FloatField(
        label=_("Time ahead"),
        help_text=_("Optional. How long each will run, such as next year's hours."),
        required=False,
        validators=[limits.period],
    )


class DemandForm(TableForm):
    months = forms.IntegerField(label=_("Months to cover"), initial=12, min_value=1, max_value=LONGEST_PERIOD_MONTHS)
    guarantee = forms.TypedChoiceField(
        label=_("Chance of not running out"), choices=_shares(0.5, 0.7, 0.8, 0.9, 0.95, 0.99), coerce=float, initial=0.9
    )
