import pytest
from django.utils import translation

from fleet.reporting.entry.fields import Amount
from fleet.web.numbers import whole


@pytest.mark.parametrize(
    ("language", "value", "text"),
    [
        ("en", 412.5, "412.5"),
        ("en", 1.125, "1.1250"),
        ("ru", 412.5, "412,5"),
        ("ru", 1.125, "1,1250"),
        ("ru", 12500.0, "12500"),
        ("ru", 0.333333, "0,333333"),
    ],
)
def test_a_stored_amount_is_offered_in_the_language_and_reads_back_the_same(language, value, text):
    with translation.override(language):
        assert Amount().text_of(value) == text
    assert Amount().clean(text) == value


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("value", [1250, 47650, 1047650])
def test_a_number_is_accepted_as_the_pages_show_it(language, value):
    with translation.override(language):
        assert Amount().clean(whole(value)) == value
