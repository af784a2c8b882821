from fleet.register.models.codes import Code, CodeList, EquipmentClass
from fleet.register.models.equipment import (
    EngineType,
    EquipmentModel,
    FittedPart,
    Installation,
    Manufacturer,
    Part,
    Position,
    RemovalReason,
    TimeBasis,
)
from fleet.register.models.merges import Merge
from fleet.register.models.money import CompanyCurrency, ExchangeRate
from fleet.register.models.ships import Dataset, Series, Ship, ShipType, ShipVersion

__all__ = [
    "Code",
    "CodeList",
    "CompanyCurrency",
    "Dataset",
    "EngineType",
    "EquipmentClass",
    "EquipmentModel",
    "ExchangeRate",
    "FittedPart",
    "Installation",
    "Manufacturer",
    "Merge",
    "Part",
    "Position",
    "RemovalReason",
    "Series",
    "Ship",
    "ShipType",
    "ShipVersion",
    "TimeBasis",
]
