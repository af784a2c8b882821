from django.http import FileResponse, Http404

from fleet.reports.models import Attachment


def sent_file(attachment: Attachment) -> FileResponse:
    try:
        file = attachment.file.open("rb")
    except FileNotFoundError:
        raise Http404 from None
    # Never shown in the product's own origin, whatever the file claims to be.
    response = FileResponse(file, as_attachment=True, filename=attachment.name, content_type="application/octet-stream")
    response["Cache-Control"] = "private"
    return response
