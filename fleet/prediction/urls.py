from django.urls import path

from fleet.prediction.diagrams import views as diagrams
from fleet.prediction.machines import views as machines
from fleet.prediction.models import BlockDiagram
from fleet.prediction.views import DeleteCalculation

app_name = "prediction"
urlpatterns = [
    path("predictions/", machines.ListView.as_view(), name="list"),
    path("predictions/new/", machines.FormView.as_view(), name="new"),
    path("predictions/example/", machines.FormView.as_view(), {"start": "example"}, name="example"),
    path("predictions/compare/", machines.VariantsView.as_view(), name="variants"),
    path("predictions/compare.pdf", machines.VariantsView.as_view(), {"suffix": "pdf"}, name="variants-pdf"),
    path("predictions/<int:pk>/", machines.DetailView.as_view(), name="detail"),
    path("predictions/<int:pk>.pdf", machines.DetailView.as_view(), {"suffix": "pdf"}, name="pdf"),
    path("predictions/<int:pk>.json", machines.DetailView.as_view(), {"suffix": "json"}, name="json"),
    path("predictions/<int:pk>/edit/", machines.FormView.as_view(), name="edit"),
    path("predictions/<int:pk>/variant/", machines.FormView.as_view(), {"start": "variant"}, name="variant"),
    path("predictions/<int:pk>/corrected/", machines.FormView.as_view(), {"start": "corrected"}, name="corrected"),
    path("predictions/<int:pk>/delete/", DeleteCalculation.as_view(), name="delete"),
    path("block-diagrams/", diagrams.ListView.as_view(), name="diagrams"),
    path("block-diagrams/new/", diagrams.RequirementsView.as_view(), name="diagram-new"),
    path("block-diagrams/<int:pk>/", diagrams.DiagramView.as_view(), name="diagram"),
    path("block-diagrams/<int:pk>.pdf", diagrams.DiagramView.as_view(), {"suffix": "pdf"}, name="diagram-pdf"),
    path("block-diagrams/<int:pk>/edit/", diagrams.RequirementsView.as_view(), name="diagram-edit"),
    path(
        "block-diagrams/<int:pk>/variant/", diagrams.RequirementsView.as_view(), {"copy": True}, name="diagram-variant"
    ),
    path("block-diagrams/<int:pk>/delete/", DeleteCalculation.as_view(model=BlockDiagram), name="diagram-delete"),
]
