import errno
import os
import tempfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fleet.reports.models import Attachment, FailureAct, Status
from tests.reporting.onboard.filling import ACT, new_act

JPEG = b"\xff\xd8\xff\xe0 a photo"


@pytest.fixture(autouse=True)
def stored(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return lambda: list(tmp_path.glob("attachments/*"))


def attach(client, act, name, content):
    upload = SimpleUploadedFile(name, content, "text/html")
    return client.post(reverse("reporting:attach", args=[act.pk]), {"files": upload}, follow=True)


@pytest.fixture
def act(pump):
    return FailureAct.objects.get(position=pump)


def test_a_file_is_served_only_as_a_download(aboard, act):
    attach(aboard, act, 'Журнал "1".txt', b"<script>alert(1)</script>")
    response = aboard.get(Attachment.objects.get().get_absolute_url())
    assert response.getvalue() == b"<script>alert(1)</script>"
    assert response["Content-Disposition"].startswith("attachment;")
    assert (response["Content-Type"], response["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")


def test_a_file_is_served_only_to_those_who_see_its_ship(aboard, client, technical, manager, client_of):
    theirs = FailureAct.objects.get(position__ship__name="Boreas")
    attach(client_of(technical), theirs, "a.jpg", JPEG)
    url = Attachment.objects.get().get_absolute_url()
    assert client.get(url).status_code == 302
    assert aboard.get(url).status_code == attach(aboard, theirs, "b.jpg", JPEG).status_code == 404
    assert client_of(manager).get(url).getvalue() == JPEG
    assert attach(client_of(manager), theirs, "b.jpg", JPEG).status_code == 403


def test_files_are_limited_in_kind_and_size(aboard, act, stored):
    for name, size, message in [
        ("page.html", 20, "is not of a kind"),
        ("drawing.svg", 20, "is not of a kind"),
        ("photo.pdf", 20, "is not what its name says"),
        ("photo.jpg", 10 * 2**20 + 1, "larger than 10 MB"),
        ("photo.jpg", 0, "is empty"),
    ]:
        assert message in attach(aboard, act, name, JPEG.ljust(size)[:size]).text
    assert not Attachment.objects.exists() and stored() == []


def no_space(*args, **kwargs):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize(
    ("owner", "step", "size"),
    [
        (os, "fsync", 100),
        (tempfile, "NamedTemporaryFile", 3 * 2**20),
        (tempfile._TemporaryFileWrapper, "write", 3 * 2**20),
    ],
    ids=["storing", "opening the spool", "spooling"],
)
def test_a_full_disk_keeps_the_act_and_leaves_no_part_of_the_file(aboard, pump, stored, monkeypatch, owner, step, size):
    form = new_act(aboard, pump)
    with monkeypatch.context() as disk:
        disk.setattr(owner, step, no_space, raising=False)
        disk.setattr("django.core.files.temp.NamedTemporaryFile", tempfile.NamedTemporaryFile)
        response = form.press("send", ACT, description="Hot", files=SimpleUploadedFile("a.jpg", JPEG.ljust(size)))
    assert "disk is full" in response.text
    assert FailureAct.objects.get(description="Hot").status == Status.DRAFT
    assert not Attachment.objects.exists() and stored() == []

    form.press("send", files=SimpleUploadedFile("a.jpg", JPEG.ljust(size)))
    assert Attachment.objects.get(act__status=Status.SUBMITTED).size_bytes == stored()[0].stat().st_size == size


def test_a_file_can_be_taken_from_a_draft_but_not_from_a_sent_act(
    aboard, pump, act, stored, django_capture_on_commit_callbacks
):
    new_act(aboard, pump).press("save", ACT, files=SimpleUploadedFile("draft.jpg", JPEG))
    attach(aboard, act, "sent.jpg", JPEG)
    with django_capture_on_commit_callbacks(execute=True):
        for attachment in Attachment.objects.all():
            aboard.post(reverse("reporting:attachment-remove", args=[attachment.pk]))
    assert Attachment.objects.get().name == "sent.jpg" and len(stored()) == 1
