from django.urls import path

from fleet.equipment import views

app_name = "register"
urlpatterns = [
    path("ships/", views.ShipList.as_view(), name="ships"),
    path("ships/<int:pk>/", views.ShipDetail.as_view(), name="ship"),
    path("equipment/<int:pk>/", views.ItemDetail.as_view(), name="item"),
]
