"""The equipment of the simulated fleet. Every name of a ship or manufacturer here is invented."""

from typing import NamedTuple

BAD_MANUFACTURER = "Brakwater Pumpen"
BAD_MANUFACTURER_FACTOR = 2.6
WEARING_PART = "Exhaust valve"
WEARING_SHAPE, WEARING_SCALE_HOURS = 3.0, 21_000
WORSENING_SHIP, WORSENING_TAG = "Cedar Strait", "ME"
WEAK_GENSET_SHIP, WEAK_GENSET_TAG, WEAK_GENSET_MTBF_HOURS = "Garnet Bay", "DG2", 480
LATE_SHIP = "Kestrel Point"

SHIP_NAMES = [
    "Amber Sound", "Basalt Cape", "Cedar Strait", "Dunlin Reach", "Ember Bank", "Fulmar Ridge", "Garnet Bay",
    "Heron Passage", "Indigo Shoal", "Juniper Head", "Kestrel Point", "Larch Haven", "Merlin Roads",
    "Nimbus Gulf", "Onyx Channel", "Petrel Narrows", "Quartz Inlet", "Rowan Firth", "Sable Lagoon",
    "Tern Harbour", "Umber Reef", "Vesper Isle", "Willow Basin", "Yarrow Cove", "Zircon Deep",
]  # fmt: skip
SITE_NAMES = ["North Terminal power plant", "Dry Dock power plant"]
SHIP_TYPES = [("Bulk carrier", "B-57"), ("Product tanker", "T-38"), ("Container ship", "C-28")]

COUNTRIES = {
    "Norhavn Diesel": "Denmark",
    "Takamori Engine": "Japan",
    "Velmar Motoren": "Germany",
    "Haldorn Power": "Norway",
    "Seongrim Heavy": "South Korea",
    BAD_MANUFACTURER: "Netherlands",
    "Aquilon Pompe": "Italy",
    "Fjellstrom Pumps": "Norway",
    "Mizuhara Kiki": "Japan",
    "Luftkern": "Germany",
    "Sepravik": "Sweden",
    "Calderin Thermal": "Spain",
    "Torvald Deck": "Finland",
    "Elmaris Electric": "Poland",
    "Windlach Turbo": "Switzerland",
    "Kurogane Blower": "Japan",
    "Injekta": "Austria",
    "Dravena Fuel Systems": "Czechia",
}


class Part(NamedTuple):
    name: str
    per_item: int
    symptom_code: str


class Kind(NamedTuple):
    """A kind of item: where it stands, how hard it works and how it fails."""

    tag: str
    name: str
    class_code: str
    per_ship: int
    use: float | None  # the share of the time that it runs; None for calendar time
    mtbf_hours: float
    restoration_hours: float
    models: tuple[tuple[str, str], ...]
    parts: tuple[Part, ...]
    critical: bool = False
    power_kw: int | None = None


def _pump(tag: str, name: str, class_code: str, use: float, size: int) -> Kind:
    makers = ((BAD_MANUFACTURER, "BW"), ("Aquilon Pompe", "AQ"), ("Fjellstrom Pumps", "FS"), ("Mizuhara Kiki", "MK"))
    parts = (Part("Mechanical seal", 1, "036"), Part("Pump bearing", 2, "017"), Part("Impeller", 1, "347"))
    models = tuple((maker, f"{prefix}-{size}") for maker, prefix in makers)
    return Kind(tag, name, class_code, 2, use, 11_000, 3.0, models, parts)


_ENGINE_PARTS = (Part("Fuel injector", 12, "044"), Part("Fuel pump", 6, "060"), Part("Cylinder liner", 6, "504"))
_GENSET_PARTS = (Part("Injector nozzle", 6, "044"), Part("Turbocharger bearing", 2, "017"), Part("Governor", 1, "060"))
_GENSETS = (("Haldorn Power", "HP 620"), ("Velmar Motoren", "V6-21"), ("Seongrim Heavy", "SG 8L"))
_ENGINES = (("Norhavn Diesel", "6N50"), ("Takamori Engine", "6TK52"))
_DECK = (("Torvald Deck", "TD"), ("Seongrim Heavy", "SH"))

MAIN_ENGINE = Kind("ME", "Main engine", "211", 1, 0.68, 2600, 4.0, _ENGINES, _ENGINE_PARTS, critical=True)
GENSET = Kind("DG", "Diesel generator", "231", 3, 0.42, 2700, 1.4, _GENSETS, _GENSET_PARTS, True, 800)
PLANT_GENSET = GENSET._replace(
    per_ship=4, use=0.5, models=(("Haldorn Power", "HP 1250"),), power_kw=1600, mtbf_hours=3200
)

SHIP_KINDS = (
    MAIN_ENGINE,
    GENSET,
    _pump("SWP", "Sea water cooling pump", "242", 0.48, 250),
    _pump("FWP", "Fresh water cooling pump", "242", 0.46, 150),
    _pump("LOP", "Lube oil pump", "242", 0.38, 120),
    _pump("BP", "Ballast pump", "252", 0.16, 400),
    Kind("AC", "Starting air compressor", "241", 2, 0.18, 4200, 2.5,
         (("Luftkern", "LK 30"), ("Mizuhara Kiki", "MC-30")),
         (Part("Compressor valve", 4, "038"), Part("Piston ring", 6, "041"))),
    Kind("PU", "Fuel oil purifier", "243", 2, 0.45, 5200, 2.8,
         (("Sepravik", "S 40"), ("Mizuhara Kiki", "MS-40")),
         (Part("Bowl seal", 2, "044"), Part("Spindle bearing", 2, "017"))),
    Kind("FAN", "Engine room fan", "245", 2, 0.8, 30_000, 2.0,
         (("Luftkern", "LV 90"), ("Elmaris Electric", "EF 90")), (Part("Fan bearing", 2, "017"),)),
    Kind("AB", "Auxiliary boiler", "204", 1, 0.3, 4500, 3.5,
         (("Calderin Thermal", "CT 2000"), ("Takamori Engine", "TB-20")),
         (Part("Burner nozzle", 1, "044"), Part("Feed valve", 2, "043"))),
    Kind("SG", "Steering gear", "261", 1, 0.7, 26_000, 3.0,
         tuple((maker, f"{prefix} R40") for maker, prefix in _DECK), (Part("Ram seal", 4, "041"),), critical=True),
    Kind("MW", "Mooring winch", "262", 2, None, 38_000, 4.5,
         tuple((maker, f"{prefix} W16") for maker, prefix in _DECK),
         (Part("Brake band", 1, "060"), Part("Hydraulic hose", 4, "041"))),
    Kind("MSB", "Main switchboard", "331", 1, None, 55_000, 2.0,
         (("Elmaris Electric", "EM 440"), ("Seongrim Heavy", "SB 440")),
         (Part("Circuit breaker", 4, "743"),), critical=True),
)  # fmt: skip
SITE_KINDS = (PLANT_GENSET, _pump("CWP", "Cooling water pump", "242", 0.5, 150))

# What a maintenance system's export adds.
COMPONENTS = {
    MAIN_ENGINE.tag: Kind("TC", "Turbocharger", "245.1", 1, 1, 30_000, 6.0,
                          (("Windlach Turbo", "WT 65"), ("Kurogane Blower", "KB-60")),
                          (Part("Rotor bearing", 2, "017"), Part("Nozzle ring", 1, "347"))),
    GENSET.tag: Kind("FIP", "Fuel injection pumps", "242.1", 1, 1, 32_000, 2.0,
                     (("Injekta", "IJ 22"), ("Dravena Fuel Systems", "DF-22")),
                     (Part("Plunger and barrel", 6, "060"), Part("Delivery valve", 6, "044"))),
}  # fmt: skip
SUBCLASSES = {"SWP": "242.2", "FWP": "242.2", "CWP": "242.2", "LOP": "242.3", "PU": "243.1"}
WITH_COUNTERS, RENEWED = ("FAN", "LOP"), ("BP", "FAN")
RATES = {"USD": 1, "EUR": 1.08, "SGD": 0.75}
# By tag: the job, its kind, the running hours between two, its man-hours and its cost.
PLANNED_JOBS = {
    "ME": ("Crankcase inspection", "inspection", 6000, 8, 900),
    "DG": ("Top-end overhaul", "overhaul", 12_000, 90, 21_000),
    "PU": ("Bowl cleaned and seals renewed", "planned", 4000, 6, 700),
    "SWP": ("Pump overhaul", "overhaul", 14_000, 16, 2600),
    "SG": ("Emergency steering test", "test", 3000, 1, 0),
}
TEXTS = {
    "017": ("{part} noisy, heavy vibration", "Vibration, {part} found worn", "{part} running hot"),
    "036": ("{part} leaking", "Leak at {part}"),
    "040": ("{part} burnt, high exh. temp.", "Blow-by at {part}"),
    "041": ("{part} leaking", "Loss of pressure, {part} worn"),
    "044": ("{part} not tight", "{part} leaking, found worn"),
    "060": ("{part} sticking", "{part} seized"),
}
OTHER_TEXTS = ("{part} damaged", "{part} u/s")
