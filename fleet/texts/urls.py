from django.urls import path

from fleet.texts import views

app_name = "texts"
urlpatterns = [
    path("acts/suggestions.json", views.Suggestions.as_view(), name="suggestions"),
    path("acts/<int:pk>/suggestion/", views.Accept.as_view(), name="accept"),
]
