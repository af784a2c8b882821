from django.urls import path

from fleet.week import views

app_name = "week"
urlpatterns = [
    path("week/", views.ThisWeek.as_view(), name="week"),
    path("search/", views.Search.as_view(), name="search"),
]
