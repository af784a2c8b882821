"""Photos and documents of an act. A file is on the disk, whole, before any row names it."""

import logging
import os
import secrets
from contextlib import suppress
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.register.changes import lock_ships
from fleet.reports.models import Attachment, FailureAct, Status

logger = logging.getLogger(__name__)

MOST_MEGABYTES = 10
MOST_PER_ACT = 20
_JPEG, _ZIP = b"\xff\xd8\xff", b"PK\x03\x04"
# How each allowed kind of file begins.
SIGNATURES = {
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".png": b"\x89PNG",
    ".webp": b"RIFF",
    ".pdf": b"%PDF",
    ".docx": _ZIP,
    ".xlsx": _ZIP,
    ".txt": b"",
    ".csv": b"",
}


class NotStored(ValidationError):
    """The fault is the server's, and the same file can be sent again later."""


def not_stored(name: str) -> NotStored:
    message = _(
        "“%(name)s” was not stored: the server's disk is full or cannot be written. "
        "Everything else is saved. Tell the administrator, and attach the file again later."
    )
    return NotStored(message % {"name": name})


def _checked_name(upload: "File[bytes]") -> str:
    name = "".join(filter(str.isprintable, upload.name or ""))[-200:]
    suffix = PurePosixPath(name).suffix.lower()
    values = {"name": name, "kinds": ", ".join(SIGNATURES), "most": MOST_MEGABYTES}
    if suffix not in SIGNATURES:
        raise ValidationError(_("“%(name)s” is not of a kind that can be attached: %(kinds)s.") % values)
    if not 0 < upload.size <= MOST_MEGABYTES * 2**20:
        raise ValidationError(_("“%(name)s” is empty or larger than %(most)d MB.") % values)
    try:
        upload.seek(0)
        start = upload.read(8)
    except OSError as error:
        logger.error("An upload could not be spooled: %s", error)
        raise not_stored(name) from error
    if not start.startswith(SIGNATURES[suffix]):
        raise ValidationError(_("The content of “%(name)s” is not what its name says.") % values)
    return name


def attach(act: FailureAct, upload: "File[bytes]", *, user: User | None) -> Attachment:
    """Evidence may follow an act that was sent or accepted; it changes nothing that was signed."""
    name = _checked_name(upload)
    stored_as = f"attachments/{secrets.token_hex(16)}"
    path = Path(settings.MEDIA_ROOT) / stored_as
    try:
        _write(upload, path, name)
        with transaction.atomic():
            lock_ships([act.ship_id])
            if not FailureAct.objects.filter(pk=act.pk).exclude(status=Status.SUPERSEDED).exists():
                raise ValidationError(_("Attach the file to the act's latest revision."))
            if act.attachments.count() >= MOST_PER_ACT:
                raise ValidationError(_("An act holds at most %(most)d files.") % {"most": MOST_PER_ACT})
            attachment = Attachment(act=act, name=name, file=stored_as, size_bytes=upload.size)
            audit.save(attachment, user=user)
            for correction in act.corrections.all():
                audit.save(Attachment(act=correction, name=name, file=stored_as, size_bytes=upload.size), user=user)
    except BaseException:
        with suppress(OSError):
            path.unlink()
        raise
    return attachment


def _write(upload: "File[bytes]", path: Path, name: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.writelines(upload.chunks())
            file.flush()
            os.fsync(file.fileno())  # A full disk may show itself only here.
    except OSError as error:
        logger.error("An attachment could not be written to %s: %s", path.parent, error)
        raise not_stored(name) from error


@transaction.atomic
def remove_attachment(attachment: Attachment, *, user: User | None) -> None:
    lock_ships([attachment.act.ship_id])
    if not FailureAct.objects.get(pk=attachment.act_id).is_editable:
        raise ValidationError(_("A file cannot be taken from an act that has been sent."))
    stored_as = str(attachment.file.name)
    audit.delete(attachment, user=user)
    if not Attachment.objects.filter(file=stored_as).exists():
        transaction.on_commit(lambda: (Path(settings.MEDIA_ROOT) / stored_as).unlink(missing_ok=True), robust=True)
