from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS
from fleet.exchange.importing import import_records
from fleet.exchange.tables import counts_table
from fleet.files.reading import Refused

TEMPLATE = "exchange/upload.html"


class UploadView(RoleView):
    read_roles = EDITORS

    def get(self, request: HttpRequest) -> HttpResponse:
        return render(request, TEMPLATE)

    def post(self, request: HttpRequest) -> HttpResponse:
        files = [(file.name or "", file.read()) for file in request.FILES.getlist("files")]
        try:
            result = import_records(files, user=signed_in(request))
        except Refused as refusal:
            return render(request, TEMPLATE, {"problems": refusal.problems})
        return render(request, TEMPLATE, {"counts": counts_table(result), "warnings": result.warnings})
