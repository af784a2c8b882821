from django.urls import path

from fleet.spares.views import catalogue, editing, orders, plan, requests, ships, stock, upkeep

app_name = "spares"
urlpatterns = [
    path("spares/", plan.PlanPage.as_view(), name="plan"),
    path("spares/calculator/", plan.Calculator.as_view(), name="calculator"),
    path("spares/orders/", orders.OrderList.as_view(), name="orders"),
    path("spares/orders/<int:pk>/", orders.OrderPage.as_view(), name="order"),
    path("spares/orders/<int:pk>/order.pdf", orders.OrderFile.as_view(), {"suffix": "pdf"}, "order-pdf"),
    path("spares/orders/<int:pk>/order.xlsx", orders.OrderFile.as_view(), {"suffix": "xlsx"}, "order-xlsx"),
    path("spares/requests/", requests.RequestList.as_view(), name="requests"),
    path("spares/requests/<slug:key>/", requests.RequestPage.as_view(), name="request"),
    path("spares/parts/", catalogue.Catalogue.as_view(), name="catalogue"),
    path("spares/parts/<int:pk>/", catalogue.PartPage.as_view(), name="part"),
    path("spares/ships/", ships.ShipList.as_view(), name="ships"),
    path("spares/ships/<int:pk>/", ships.ShipPage.as_view(), name="ship"),
    path("spares/ships/<int:pk>/cancel/", ships.ShipCancellation.as_view(), name="ship-cancel"),
    path("spares/ships/<int:pk>/new/<slug:kind>/", ships.ShipEntry.as_view(), name="ship-enter"),
    path("spares/ledger/", stock.Ledger.as_view(), name="ledger"),
    path("spares/ledger/<int:pk>/", stock.Cancellation.as_view(), name="movement"),
    path("spares/ledger/new/<slug:kind>/", stock.StockEntryPage.as_view(), name="enter"),
    path("spares/import/", stock.Upload.as_view(), name="import"),
    path("spares/maintenance/", upkeep.Maintenance.as_view(), name="maintenance"),
    path("spares/renewal/", upkeep.Renewal.as_view(), name="renewal"),
    path("spares/edit/<slug:kind>/", editing.Editor.as_view(), name="add"),
    path("spares/edit/<slug:kind>/<int:pk>/", editing.Editor.as_view(), name="edit"),
]
