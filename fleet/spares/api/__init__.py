from django.urls import path
from rest_framework import routers

from fleet.spares.api import planning, ships, stock

router = routers.SimpleRouter(use_regex_path=False)
router.register("spares/parts", stock.Parts, "spare-part")
router.register("spares/terms", stock.Terms)
router.register("spares/needs", stock.Needs)
router.register("spares/fleet-changes", stock.FleetChanges)
router.register("spares/supplies", stock.Supplies)
router.register("spares/schedule", stock.Schedule)
router.register("spares/resources", stock.Resources)
router.register("spares/movements", stock.Movements)
router.register("spares/requests", stock.Requests, "spare-request")
router.register("spares/orders", stock.Orders)
urlpatterns = [
    path("spares/plan/", planning.PlanView.as_view(), name="spares-plan"),
    path("spares/ships/<int:ship>/stock/", ships.StockView.as_view(), name="spares-ship-stock"),
    path("spares/ships/<int:ship>/movements/", ships.MovementsView.as_view(), name="spares-ship-movements"),
    path("spares/calculate/", planning.CalculateView.as_view(), name="spares-calculate"),
    path("spares/running-out/", planning.RunningOutView.as_view(), name="spares-running-out"),
    path("spares/backtest/", planning.BacktestView.as_view(), name="spares-backtest"),
    path("spares/maintenance/", planning.MaintenanceView.as_view(), name="spares-maintenance"),
    path("spares/replacement-ages/", planning.ReplacementView.as_view(), name="spares-replacement-ages"),
    path("spares/renewal/", planning.RenewalView.as_view(), name="spares-renewal"),
    path("spares/import/", stock.ImportView.as_view(), name="spares-import"),
    *router.urls,
]
