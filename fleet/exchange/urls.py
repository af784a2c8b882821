from django.urls import path

from fleet.exchange.views import UploadView

app_name = "exchange"
urlpatterns = [path("imports/new/", UploadView.as_view(), name="upload")]
