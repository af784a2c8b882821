import pytest
from babel.messages import Catalog
from django.utils import translation

from fleet.project import catalogue


@pytest.fixture(scope="module")
def russian():
    return catalogue.updated()


def test_every_string_has_a_russian_one_with_its_placeholders(russian):
    assert len(russian) > 3000
    assert [f"{message.id!r}: {fault}" for message, fault in catalogue.faults(russian)] == []


def test_the_committed_files_are_those_of_the_source(russian):
    current = (catalogue.as_source(russian), catalogue.as_compiled(russian))
    up_to_date = current == (catalogue.SOURCE.read_bytes(), catalogue.COMPILED.read_bytes())
    assert up_to_date, "Run `python manage.py translations`."


@pytest.mark.parametrize(("text", "fault"), [("", "not translated"), ("%(shp)s", "its placeholders differ")])
def test_a_bad_entry_is_found(text, fault):
    messages = Catalog(locale="ru")
    messages.add("%(ship)s", text)
    assert [found for _message, found in catalogue.faults(messages)] == [fault]


def test_russian_has_three_plurals():
    with translation.override("ru"):
        texts = [translation.ngettext("%d failure left out", "%d failures left out", count) for count in (1, 2, 5, 21)]
    assert len(set(texts)) == 3
    assert texts[0] == texts[3]
