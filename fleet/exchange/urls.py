from django.urls import path

from fleet.exchange import downloads, views
from fleet.exchange.models import Alias, SavedMapping

app_name = "exchange"
urlpatterns = [
    path("imports/", views.ImportListView.as_view(), name="imports"),
    path("imports/new/", views.UploadView.as_view(), name="upload"),
    path("imports/<int:pk>/", views.ImportView.as_view(), name="import"),
    path("imports/<int:pk>/progress/", views.ProgressView.as_view(), name="progress"),
    path("imports/files/<int:pk>/", downloads.OriginalView.as_view(), name="original"),
    path("imports/files/<int:pk>/errors/", downloads.MarkedCopyView.as_view(), name="marked_copy"),
    path("imports/mappings/<int:pk>/forget/", views.ForgetView.as_view(model=SavedMapping), name="forget_mapping"),
    path("imports/aliases/<int:pk>/forget/", views.ForgetView.as_view(model=Alias), name="forget_alias"),
    path("imports/templates/<str:name>", downloads.TemplateFileView.as_view(), name="template"),
    path("imports/export/", downloads.ExportView.as_view(), name="export"),
]
