"""The web server. It spools a large request to disk, and by itself would hang up if the disk were full."""

import logging
from contextlib import suppress
from typing import Any

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from fleet.project.proxy import behind_proxies
from fleet.web.full_disk import BODY_LOST

logger = logging.getLogger(__name__)


class _Spool(OverflowableBuffer):  # type: ignore[misc]
    """After a failed write it takes the rest and keeps nothing: a browser reads no answer until it has sent all."""

    lost = False

    def append(self, data: bytes) -> None:
        if self.lost:
            return
        try:
            super().append(data)
        except OSError as error:
            logger.error("A request could not be spooled: %s", error)
            with suppress(OSError):
                self.close()
            self.lost, self.buf, self.strbuf = True, None, b""


class _Parser(HTTPRequestParser):  # type: ignore[misc]
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Spool(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        consumed: int = super().received(data)
        if self.body_rcv is not None and self.body_rcv.buf.lost:
            self.headers |= {BODY_LOST: "1", "CONTENT_LENGTH": "0"}
        return consumed


def create_server(host: str, port: int) -> Any:
    HTTPChannel.parser_class = _Parser
    return waitress.create_server(
        behind_proxies(get_wsgi_application(), **settings.PROXY_OPTIONS),
        host=host,
        port=port,
        threads=16 if connection.vendor == "sqlite" else 8,  # Some may be waiting for the write lock.
        inbuf_overflow=settings.FILE_UPLOAD_MAX_MEMORY_SIZE,
        clear_untrusted_proxy_headers=False,  # `behind_proxies` does it.
    )
