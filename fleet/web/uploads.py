"""A large upload is spooled to disk before any view runs, so a full disk would end the request there."""

import io
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler


class _Unreadable(io.BytesIO):
    def __init__(self, error: OSError) -> None:
        super().__init__()
        self.error = error

    def read(self, size: int | None = -1) -> bytes:
        raise self.error


class SpoolingHandler(TemporaryFileUploadHandler):
    """Lets the rest of the form through. The disk's error is raised where the file is read."""

    error: OSError | None = None

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        self.error = None
        vars(self).pop("file", None)  # The request's previous file is no longer this handler's to close.
        self._attempt(super().new_file, *args, **kwargs)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self._attempt(super().receive_data_chunk, raw_data, start)

    def file_complete(self, file_size: int) -> "UploadedFile[Any]":
        self._attempt(super().file_complete, file_size)
        if self.error is None:
            return self.file
        return UploadedFile(_Unreadable(self.error), self.file_name, self.content_type, file_size)

    def _attempt(self, step: Callable[..., object], *args: Any, **kwargs: Any) -> None:
        if self.error is None:
            try:
                step(*args, **kwargs)
            except OSError as error:
                self.error = error
                with suppress(OSError):
                    self.upload_interrupted()
