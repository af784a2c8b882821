from django.urls import path

from fleet.demo import views

app_name = "demo"
urlpatterns = [
    path("tour/", views.start, name="start"),
    path("tour/end/", views.end, name="end"),
]
