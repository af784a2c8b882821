"""Form fields that read text as the file reader does, and write a stored value back as text."""

import re
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.formats import get_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.files import reading
from fleet.reporting.entry.lists import Lists, Option, Options, fixed
from fleet.reports.drafting import FIRST_YEAR
from fleet.reports.labour import labour_sum
from fleet.reports.models.fields import validate_amount
from fleet.reports.parts_used import parts_text, read_parts
from fleet.web.forms import DateInput

LONGEST_TEXT = 20_000
LONGEST_MENU = 40
GROUPED = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?(\s?[A-Za-z]+)?")  # with its unit or currency, if any


class TypedField(forms.Field):
    empty: Any = None
    folded = False  # seldom needed, so a line shows it on request

    def read(self, text: str) -> Any:
        """Raises `ValueError`."""
        raise NotImplementedError

    def text_of(self, value: Any) -> str:
        return "" if value is None else str(value)

    def cell_of(self, text: str) -> Any:
        """What a workbook shows for it."""
        try:
            return self.to_python(text)
        except ValidationError:
            return text

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(self.cell_of(initial or "") != self.cell_of(data or ""))

    def to_python(self, value: Any) -> Any:
        if not value:
            return self.empty
        try:
            return self.read(value)
        except ValueError as error:
            raise ValidationError(str(error)) from None


class Text(TypedField):
    empty: Any = ""

    def __init__(self, longest: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.longest = self.widget.attrs["maxlength"] = longest

    def read(self, text: str) -> Any:
        return reading.text(self.longest)(text)


class LabourTerms(Text):
    def read(self, text: str) -> Any:
        terms = "+".join(map(_ungrouped, text.split("+")))
        validate_amount(labour_sum(terms))
        return super().read(terms)


def _ungrouped(text: str) -> str:
    """A number as the reader's own pages show it, "47,650" in English, has no other meaning to that reader."""
    if text.casefold() == "nan":  # In an export it is an empty cell; typed, it is a slip.
        raise ValueError(_("“%s” is not a number.") % text)
    shown_so = get_format("THOUSAND_SEPARATOR") == "," and GROUPED.fullmatch(text.strip())
    return text.replace(",", "") if shown_so else text


def unmistakable(number: str) -> str:
    """With a fourth decimal where there are three: 1.125 might be 1125, and would be refused."""
    return f"{number}0" if re.fullmatch(rf"\d+[{get_format('DECIMAL_SEPARATOR')}]\d{{3}}", number) else number


class Amount(TypedField):
    # Not type="number": that drops "412,5" or "1:30" without a word.
    widget = forms.TextInput({"inputmode": "decimal"})

    def read(self, text: str) -> float | None:
        value: float | None = reading.duration(_ungrouped(text))
        return None if value is None else round(value, 6)

    def text_of(self, value: float | None) -> str:
        text = "" if value is None else f"{value:.6f}".rstrip("0").rstrip(".")
        return unmistakable(text.replace(".", get_format("DECIMAL_SEPARATOR")))


class Cost(Amount):
    def read(self, text: str) -> float | None:
        value: float | None = reading.amount(_ungrouped(text))
        return None if value is None else round(value, 6)


class Currency(Text):
    def read(self, text: str) -> Any:
        return reading.currency(text) or ""


class PartsUsed(Text):
    empty = None

    def read(self, text: str) -> Any:
        return read_parts(text)

    def text_of(self, value: Any) -> str:
        return parts_text(value)

    def cell_of(self, text: str) -> Any:
        return text


class Count(TypedField):
    widget = forms.TextInput({"inputmode": "numeric"})

    def read(self, text: str) -> Any:
        return reading.count(_ungrouped(text))


class Day(TypedField):
    widget = DateInput

    def read(self, text: str) -> date | None:
        day: date | None = reading.day(text)
        if day and not FIRST_YEAR <= day.year <= timezone.localdate().year + 1:
            raise ValueError(_("Check the year of the date."))
        return day


class Pick(TypedField):
    """A short list is a menu. A long one is typed into, and `data-list` or `list` says where to look."""

    def __init__(self, options: Options, *, empty: Any = None, **kwargs: Any) -> None:
        self.options, self.empty = options, empty
        if "widget" not in kwargs:
            kwargs["widget"] = forms.Select(choices=[("", ""), *((x.value, x.label) for x in options.options)])
        super().__init__(**kwargs)

    def read(self, text: str) -> Any:
        return self.options.find(text).meaning

    def text_of(self, value: Any) -> str:
        if (option := self.options.of(value)) is None:
            return super().text_of(value)
        return option.label if isinstance(self.widget, forms.TextInput) else option.value

    def cell_of(self, text: str) -> str:
        try:
            return self.options.find(text).label if text else ""
        except ValueError:
            return text


class Checkbox(forms.CheckboxInput):
    def __init__(self) -> None:
        super().__init__(check_test=lambda text: text == "yes")

    def format_value(self, value: Any) -> str:
        return "yes"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return data.get(name)


def yes_or_no() -> Options:
    words = fixed([("yes", gettext_lazy("yes")), ("no", gettext_lazy("no"))]).options
    also = {"yes": ["true", "1", "да"], "no": ["false", "0", "нет"]}
    return Options(Option(x.value == "yes", x.value, x.label, [*x.also, *also[x.value]]) for x in words)


def field_for(model: type[models.Model], name: str, lists: Lists, **changes: Any) -> TypedField:
    """The model's own label and limits, so that they are stated once."""
    source: Any = model._meta.get_field(name)
    required = not source.blank and not source.has_default()
    given = {"label": capfirst(source.verbose_name), "required": required, **changes}
    if name == "position":
        return Pick(lists.items, widget=forms.TextInput({"list": "items"}), **given)
    if name == "component":
        return Pick(lists.components, **given)
    if name == "cost":
        return Cost(validators=source.validators, **given)
    if name == "currency":
        return Currency(5, widget=forms.TextInput({"placeholder": lists.currency}), **given)
    if name == "parts_used":
        return PartsUsed(LONGEST_TEXT, help_text=_("Such as “2 × Gasket; Injector”."), **given)
    if source.is_relation:
        code_list = str(source.get_limit_choices_to()["code_list"])
        if len(lists.codes[code_list].options) > LONGEST_MENU:
            given["widget"] = forms.TextInput({"data-list": code_list, "placeholder": _("Type a word or the code")})
        return Pick(lists.codes[code_list], **given)
    if source.choices:
        return Pick(fixed(source.choices), empty=source.get_default(), **given)
    if isinstance(source, models.BooleanField):
        return Pick(yes_or_no(), **given) if source.null else Pick(yes_or_no(), empty=False, widget=Checkbox, **given)
    if isinstance(source, models.TextField):
        return Text(LONGEST_TEXT, widget=forms.Textarea({"rows": 2}), **given)
    if isinstance(source, models.CharField):
        return Text(source.max_length or LONGEST_TEXT, **given)
    if isinstance(source, models.DateField):
        return Day(**given)
    return (Amount if isinstance(source, models.FloatField) else Count)(validators=source.validators, **given)
