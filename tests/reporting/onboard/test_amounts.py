from datetime import date

import pytest
from django.utils import translation
from django.utils.translation import gettext

from fleet.reporting.entry.fields import Amount, Cost, Count, Day, LabourTerms, unmistakable
from fleet.reports.labour import labour_sum
from fleet.web.numbers import exact, money, shown, whole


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


@pytest.mark.parametrize("language", ["en", "ru"])
def test_counts_costs_labour_and_dates_are_accepted_as_the_pages_show_them(language):
    with translation.override(language):
        assert Count().clean(whole(1200)) == 1200
        assert Amount().clean(gettext("%(hours)s h") % {"hours": whole(46378)}) == 46378
        for meter in (1.125, 412.5, 46378.125):
            assert Amount().clean(unmistakable(exact(meter))) == meter
        for cost in (1250, -1250):
            assert Cost().clean(money(cost, "USD")) == Cost().clean(money(cost, "USD", cents=True)) == cost
        assert labour_sum(LabourTerms(100).clean(f"{whole(1200)} + {exact(7.5)}")) == 1207.5
        for month in range(1, 13):
            assert Day().clean(shown(date(2025, month, 3))) == date(2025, month, 3)
