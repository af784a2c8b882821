import tempfile

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import ADMINISTRATORS
from fleet.operations import mail
from fleet.operations.backup import write_backup
from fleet.operations.health import checks, checks_table, database_ready
from fleet.web.tables import Column, Table
from tasks.jobs import retry_failed
from tasks.models import Job


@login_not_required
def readiness(request: HttpRequest) -> HttpResponse:
    """Ready is able to take a report, which needs the database alone."""
    ready = database_ready()
    return HttpResponse("ok\n" if ready else "not ready\n", status=200 if ready else 503, content_type="text/plain")


class HealthView(RoleView):
    read_roles = write_roles = ADMINISTRATORS

    def get(self, request: HttpRequest) -> HttpResponse:
        results, failed = checks(), Job.objects.filter(state=Job.State.FAILED).order_by("-finished_at")
        columns: list[Column[Job]] = [
            Column(_("Job"), str),
            Column(_("Gave up"), lambda job: job.finished_at, order_by="finished_at"),
            Column(_("Attempts"), lambda job: job.attempts, numeric=True),
            Column(_("Error"), lambda job: job.error, text=lambda job: job.last_error_line),
        ]
        context = {
            "troubles": [check.label for check in results if check.state != "good"],
            "checks": checks_table(results),
            "failed": Table("failed-jobs", columns, failed, empty=_("No job has failed.")),
            "any_failed": failed.exists(),
            "by_mail": bool(settings.EMAIL_HOST),
        }
        return render(request, "operations/health.html", context)

    def post(self, request: HttpRequest) -> HttpResponse:
        retry_failed()
        messages.success(request, _("The failed jobs are queued again."))
        return redirect("operations:health")


class TestMessageView(RoleView):
    read_roles = write_roles = ADMINISTRATORS

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            address = forms.EmailField().clean(request.POST.get("address") or signed_in(request).email)
            if not settings.EMAIL_HOST:
                raise forms.ValidationError(_("No mail server is set, so none is sent."))
            mail.send_test_message(address)
        except forms.ValidationError as error:
            messages.error(request, " ".join(error.messages))
        except mail.FAULTS as error:
            messages.error(request, _("The message was not sent: %s") % mail.cause(error))
        else:
            messages.success(request, _("The mail server took a message for %s.") % address)
        return redirect("operations:health")


class BackupView(RoleView):
    read_roles = write_roles = ADMINISTRATORS

    def post(self, request: HttpRequest) -> HttpResponseBase:
        out = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        try:
            write_backup(out)
            out.seek(0)
        except OSError as error:
            messages.error(request, _("The backup could not be written: %s") % error.strerror)
            return redirect("operations:health")
        return FileResponse(out, as_attachment=True, filename=f"fleet-{timezone.now():%Y-%m-%d-%H%M}.zip")
