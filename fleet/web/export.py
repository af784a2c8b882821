"""Any table on a page downloads from that page's own address, so with the same rights and filters."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header

from fleet.files import spreadsheets
from fleet.web.tables import Table

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
}


def download(content: bytes, filename: str) -> HttpResponse:
    content_type = CONTENT_TYPES.get(filename.rpartition(".")[2], "application/octet-stream")
    disposition = content_disposition_header(True, " ".join(filename.split())) or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def offer(request: HttpRequest, table: Table[Any]) -> None:
    """Called as a table is drawn. If the request asks for its export, that replaces the page."""
    wanted = request.GET.get(f"{table.name}-export")
    if wanted == "csv":
        request.META["fleet.export"] = download(spreadsheets.to_csv(table.sheet()), f"{table.name}.csv")
    elif wanted == "xlsx":
        request.META["fleet.export"] = download(spreadsheets.to_xlsx([table.sheet()]), f"{table.name}.xlsx")


class TableExportMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        page = self.get_response(request)
        response: HttpResponseBase = request.META.pop("fleet.export", page)
        return response
