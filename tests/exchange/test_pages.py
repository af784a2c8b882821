import errno
import io
from datetime import timedelta

import openpyxl
import pytest
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from fleet.exchange import uploads
from fleet.exchange.models import Import, OriginalFile, SavedMapping
from fleet.register.models import Manufacturer, Ship
from tasks.embedded import run_due_jobs
from tests.exchange.stored import EQUIPMENT, acts, given, periods

pytestmark = pytest.mark.django_db
HOURS = "ship,tag,quarter,hours\nA,DG1,2025Q1,5"


@pytest.fixture
def office(client_of, technical):
    return client_of(technical)


def files(**contents):
    encoded = {name: own.encode() if isinstance(own, str) else own for name, own in contents.items()}
    return [SimpleUploadedFile(f"{name}.csv", content) for name, content in encoded.items()]


def upload(client, **contents):
    return client.post("/imports/new/", {"files": files(**contents)}, follow=True)


def send(page, action, **answers):
    """Submit the preview as a browser would, with some fields changed."""
    record = page.context["record"]
    shown = {field.name: field.value() for field in page.context["form"] if field.value()}
    data = {**shown, **answers, "action": action, "shown": record.checks}
    return page.client.post(record.get_absolute_url(), data, follow=True)


def test_nothing_is_stored_until_the_preview_is_accepted(office):
    original = "Судно;Обозначение;Класс;Установлен\nНева;ДГ1;231;13/02/2020".encode("cp1251")
    page = upload(office, register=original)
    for fact in ("Windows-1251", "semicolon", "day, month, year", "→ 13 Feb 2020", "Records to create: 1", "Нева"):
        assert fact in page.text
    assert not Ship.objects.exists()
    assert "The files are loaded" in send(page, "load").text
    record = Ship.objects.get().imported_in
    assert record.user.username == "technical"
    assert office.get(f"/imports/files/{record.files.get().pk}/").getvalue() == original
    assert "undone" in office.post(record.get_absolute_url(), {"action": "undo"}, follow=True).text
    assert not Ship.objects.exists()


def test_columns_mapped_once_are_mapped_for_the_next_export(office):
    given(EQUIPMENT)
    page = send(upload(office, rh="UNT,OBJ,PER,VAL\nA,DG1,2025Q1,5"), "check", **{"t0-kind": "hours"})
    page = send(page, "check", **{"t0-c0": "ship", "t0-c1": "tag", "t0-c2": "quarter", "t0-c3": "hours"})
    send(page, "load")
    given("UNT,OBJ,PER,VAL\nA,DG1,2025Q2,6")
    assert [period[3] for period in periods()] == [5, 6]
    office.post(f"/imports/mappings/{SavedMapping.objects.get().pk}/forget/")
    assert not SavedMapping.objects.exists()


def test_an_unknown_heading_of_the_register_is_the_only_error_and_a_name_settles_it(office):
    page = upload(office, e="ship,Thing,class,maker\nA,DG1,231,Nord", h=HOURS)
    assert [problem.file for problem in page.context["result"].problems] == ["e.csv"]
    assert "Still needed: item&#x27;s tag on its ship." in page.text
    assert page.text.index("Still needed") < page.text.index("<h2>Errors")
    send(send(page, "check", **{"t0-c1": "name"}), "load")
    assert periods() == [("DG1", "2025-01-01", "2025-03-31", 5)]


def test_a_word_of_one_code_alone_suggests_that_code(office):
    causes = "Судно;Обозначение;Дата;Причина\nA;DG1;13.02.2025;износ\nA;DG2;14.02.2025;качество"
    page = upload(office, e=EQUIPMENT, f=causes)
    assert [field.value() for (field,) in page.context["form"].sections["codes"]] == ["610", "-"]
    assert not acts("pk")


def test_an_unclear_date_is_asked_about(office):
    page = upload(office, e=EQUIPMENT, f="ship,tag,date\nA,DG1,01/02/2025")
    assert [field.name for field in page.context["form"].questions] == ["t1-date_order"]
    send(send(page, "check", **{"t1-date_order": "dmy"}), "load")
    assert acts("date__month") == [2]


def test_a_merge_is_previewed_before_it_is_loaded(office):
    page = send(upload(office, e="ship,tag,class,maker\nA,1,231,Wärtsilä\nA,2,231,Wartsila"), "load", r0="")
    assert not Manufacturer.objects.exists()  # The suggested merge was refused, which changes the preview.
    send(send(page, "check", r0="on"), "load")
    assert Manufacturer.objects.get().name == "Wärtsilä"


def test_a_merge_that_was_refused_is_not_suggested_again(office):
    equipment = "ship,tag,class,maker\nA,1,231,Wärtsilä\nA,2,231,Wartsila"
    send(send(upload(office, e=equipment), "check", r0=""), "load")
    send(upload(office, e=equipment.replace("A,", "B,")), "load")
    assert Manufacturer.objects.count() == 2


def test_errors_come_beside_their_rows_and_the_mended_copy_takes_the_files_place(office):
    page = upload(office, e=EQUIPMENT, h=HOURS.replace(",5", ",<b>x</b>"))
    assert "&lt;b&gt;x" in page.text
    assert "<b>x" not in page.text
    url = send(page, "load").context["record"].get_absolute_url()
    assert not Ship.objects.exists()
    copy = office.get(f"/imports/files/{OriginalFile.objects.last().pk}/errors/").getvalue()
    mended = files(**{"h-errors": copy.replace(b",<b>x</b>,", b",7,")})
    send(office.post(url, {"action": "add", "files": mended}, follow=True), "load")
    assert periods()[0][3] == 7


def test_a_second_click_loads_nothing_twice(office):
    page = upload(office, e=EQUIPMENT, f="ship,tag,date\nA,DG1,2025-01-01")
    send(page, "load")
    send(page, "load")
    uploads.process(Import.objects.get().pk)
    assert len(acts("pk")) == 1


def test_a_long_import_is_a_job_with_progress(office, monkeypatch):
    monkeypatch.setattr(uploads, "QUICK_BYTES", 0)
    url = upload(office, e=EQUIPMENT, h=HOURS).context["record"].get_absolute_url()
    assert office.get(f"{url}progress/").json()["working"]
    run_due_jobs()
    assert "data-progress" in send(office.get(url), "load").text
    run_due_jobs()
    assert not office.get(f"{url}progress/").json()["working"]
    assert len(periods()) == 1


def test_a_full_disk_keeps_nothing(office, monkeypatch, settings, tmp_path):
    settings.MEDIA_ROOT, save = tmp_path, FileSystemStorage._save

    def full(*arguments):
        save(*arguments)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(FileSystemStorage, "_save", full)
    assert "No space left" in upload(office, e=EQUIPMENT).text
    assert not Import.objects.exists()
    assert not list(tmp_path.glob("imports/*"))


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"%PDF-1.7", "not a table"), (b"a,b\n1,2", "no table")]
)
def test_what_is_no_table_is_explained(office, content, cause):
    assert cause in send(upload(office, f=content), "check").text


def test_an_abandoned_upload_is_discarded(office):
    upload(office, e=EQUIPMENT)
    given(EQUIPMENT)
    Import.objects.update(at=timezone.now() - timedelta(days=31))
    uploads.discard_abandoned()
    assert Import.objects.get().state == Import.State.LOADED


def test_the_templates_load_as_they_are_filled(office):
    book = openpyxl.load_workbook(io.BytesIO(office.get("/imports/templates/tables.xlsx").content))
    book["equipment"].append(["A", "DG1", "Genset", book["classes"]["A2"].value])
    book.save(filled := io.BytesIO())
    result = given(filled.getvalue(), office.get("/imports/templates/hours.csv").content + b"A,DG1,2025Q1,,,5")
    assert (result.total("created"), result.warnings) == (2, [])


def test_only_the_office_reads_and_a_manager_never_writes(client, client_of, crew, manager):
    record = Import.objects.get()
    own = [record.get_absolute_url() + end for end in ("", "progress/")]
    own.append(f"/imports/files/{record.files.first().pk}/")
    pages = ["/imports/", "/imports/export/?file=hours.csv", "/imports/export/?file=records.xlsx", *own]
    assert {client.get(page).status_code for page in pages} == {302}
    assert {client_of(crew).get(page).status_code for page in pages} == {403}
    reader = client_of(manager)
    assert {reader.get(page).status_code for page in pages} == {200}
    writes = ["/imports/new/", own[0], "/imports/aliases/1/forget/"]
    assert {reader.post(page, {"action": "undo"}).status_code for page in writes} == {403}


def test_the_list_takes_a_fixed_number_of_queries(office, technical, django_assert_num_queries):
    for name in "ABC":
        given(f"ship,tag,class_code\n{name},DG1,231", user=technical)
    with django_assert_num_queries(7):
        office.get("/imports/")
