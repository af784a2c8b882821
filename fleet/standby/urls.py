from django.urls import path

from fleet.standby import views

app_name = "standby"
urlpatterns = [
    path("standby/demands/", views.Demands.as_view(), name="demands"),
    path("standby/demands/<int:pk>/take-back/", views.TakeBack.as_view(), name="take-back"),
    path("standby/items/<int:pk>/test/", views.RecordDemand.as_view(), name="test"),
    path("critical/", views.Critical.as_view(), name="critical"),
    path("critical/ships/<int:ship_id>/out/", views.EditOutage.as_view(), name="outage-new"),
    path("critical/outages/<int:pk>/", views.EditOutage.as_view(), name="outage"),
    path("critical/outages/<int:pk>/back/", views.BackInService.as_view(), name="outage-end"),
    path("critical/outages/<int:pk>/delete/", views.DeleteOutage.as_view(), name="outage-delete"),
]
