from fleet.spares.models.catalogue import MaintenancePlan, PartTerms, Resource
from fleet.spares.models.orders import Order, OrderLine
from fleet.spares.models.planning import FleetChange, PlannedNeed, ShipExtract, ShipSupply, StoredOutlook
from fleet.spares.models.stock import Consumption, DeclinedRequest, EarlierConsumption, Movement
from fleet.spares.models.store import Store

__all__ = [
    "Consumption",
    "DeclinedRequest",
    "EarlierConsumption",
    "FleetChange",
    "MaintenancePlan",
    "Movement",
    "Order",
    "OrderLine",
    "PartTerms",
    "PlannedNeed",
    "Resource",
    "ShipExtract",
    "ShipSupply",
    "Store",
    "StoredOutlook",
]
