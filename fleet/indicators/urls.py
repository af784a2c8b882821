from django.urls import path

from fleet.indicators.records import RecordsView

app_name = "indicators"
urlpatterns = [path("records/", RecordsView.as_view(), name="records")]
