from datetime import UTC, date, datetime

import pytest
from django import forms
from django.template import Context, Template
from django.utils import translation

from fleet.web.numbers import exact, percent, shown, worded


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["4 Mar 2025", "4 Mar 2025, 09:05 UTC", "38,400", "0.0125", "1,234,567", "12,345.25", "12.5 %"]),
        ("ru", ["04.03.2025", "04.03.2025, 09:05 UTC", "38 400", "0,0125", "1 234 567", "12 345,25", "12,5 %"]),
    ],
)
def test_dates_and_numbers_follow_the_language(language, expected):
    values = [date(2025, 3, 4), datetime(2025, 3, 4, 9, 5, tzinfo=UTC), 38357.0, 0.0125, 1234567]
    with translation.override(language):
        texts = [*map(shown, values), exact(12345.25), percent(0.125)]
        assert Template("{{ day }}").render(Context({"day": values[0]})) == expected[0]
    assert [text.replace("\xa0", " ") for text in texts] == expected


@pytest.mark.parametrize("language", ["en", "ru"])
def test_a_typed_date_is_never_read_month_first(language):
    with translation.override(language):
        assert forms.DateField().clean("04.03.2025") == forms.DateField().clean("2025-03-04") == date(2025, 3, 4)
        with pytest.raises(forms.ValidationError):
            forms.DateField().clean("04/03/2025")


def test_a_share_is_never_written_with_an_exponent():
    assert [percent(share) for share in (12.34, 0.9, 0.0000005)] == ["1,230 %", "90 %", "0.00005 %"]


@pytest.mark.parametrize(
    ("language", "expected"), [("en", "DG1: 2184.5 h on 4 Mar 2025"), ("ru", "DG1: 2184,5 h on 04.03.2025")]
)
def test_a_message_gives_its_dates_and_amounts_in_the_language(language, expected):
    values = {"tag": "DG1", "hours": 2184.5, "day": date(2025, 3, 4)}
    with translation.override(language):
        assert worded("%(tag)s: %(hours)s h on %(day)s", values) == expected
