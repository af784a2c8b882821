from django.urls import path
from django.views.generic import RedirectView

from fleet.workbench.kinds import KINDS
from fleet.workbench.views import WorkbenchView

app_name = "workbench"
urlpatterns = [
    path("workbench/", RedirectView.as_view(pattern_name="workbench:life"), name="start"),
    *(path(f"workbench/{name}/", WorkbenchView.as_view(kind=kind), name=name) for name, kind in KINDS.items()),
]
