from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    field_template_name = "web/field.html"
    form_template_name = "web/form.html"


class DateInput(forms.DateInput):
    """The browser's own date picker, which speaks ISO dates whatever the language."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class SuggestingInput(forms.TextInput):
    """Free text, with known values offered as the user types."""

    template_name = "web/suggesting_input.html"

    def __init__(self, suggestions: list[str]) -> None:
        super().__init__({"autocomplete": "off"})
        self.suggestions = suggestions

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, {**(attrs or {}), "list": f"{name}-suggestions"})
        return {**context, "suggestions": self.suggestions}


@contextmanager
def errors_on(form: forms.BaseForm) -> Iterator[None]:
    """Show what a service refuses on the form, at the field that it names."""
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, causes in by_field.items():
            form.add_error(name if name in form.fields else None, ValidationError(causes))
