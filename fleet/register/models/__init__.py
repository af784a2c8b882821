from fleet.register.models.codes import Code, CodeList, EquipmentClass
from fleet.register.models.equipment import (
    EngineType,
    EquipmentModel,
    FittedPart,
    Installation,
    Manufacturer,
    Part,
    Position,
    TimeBasis,
)
from fleet.register.models.ships import Dataset, Series, Ship, ShipType, ShipVersion

__all__ = [
    "Code",
    "CodeList",
    "Dataset",
    "EngineType",
    "EquipmentClass",
    "EquipmentModel",
    "FittedPart",
    "Installation",
    "Manufacturer",
    "Part",
    "Position",
    "Series",
    "Ship",
    "ShipType",
    "ShipVersion",
    "TimeBasis",
]
