"""The standard's generator with a variant, an invented motor, and diagrams of a genset and of a power plant."""

from typing import TYPE_CHECKING, Any

from fleet.accounts.models import Role
from fleet.prediction.machines.files import example_inputs
from fleet.prediction.models import BlockDiagram, Prediction
from fleet.prediction.services import save_diagram, save_prediction
from fleet.register.models import EquipmentModel

if TYPE_CHECKING:
    from fleet.demo.installation import Demo


def populate(demo: "Demo") -> None:
    user = demo.users[Role.TECHNICAL]
    genset = EquipmentModel.objects.get(name="HP 620")

    generator = Prediction(name="Generator of the standard's example", inputs=example_inputs())
    save_prediction(generator, user=user)
    cooler = Prediction(name="The same with a cooler bearing", inputs=example_inputs(), variant_of=generator)
    cooler.inputs["bearings"][0]["temperature_degC"] = 100
    save_prediction(cooler, user=user)
    fan = EquipmentModel.objects.get(name="EF 90")
    save_prediction(Prediction(name="Fan motor (simulated data)", inputs=_motor(), model=fan), user=user)

    offer = BlockDiagram(
        name="HP 620 as offered (simulated)",
        model=genset,
        engine_type="diesel",
        power_kw=800,
        maintenance_hours_per_1000=24,
        storage_life_years=5,
        structure=_group(
            "Genset",
            "series",
            _typed("Engine", 6000, 1.8),
            _group("Fuel supply", "parallel", _typed("Feed pump", 9000, 2) | {"copies": 2}),
            {"name": "Generator", "kind": "prediction", "prediction": generator.pk, "restoration_hours": 4},
            _typed("Controls", 20_000, 0.8),
        ),
    )
    save_diagram(offer, user=user)
    gensets = _group("Gensets", "k_of_n", {"name": "HP 620", "kind": "field", "model": genset.pk, "copies": 3})
    plant = BlockDiagram(name="Power on a 30-day voyage (simulated)", structure=gensets | {"needed": 2})
    save_diagram(plant, user=user)


def _group(name: str, kind: str, *blocks: dict[str, Any]) -> dict[str, Any]:
    return {"name": name, "kind": kind, "blocks": list(blocks)}


def _typed(name: str, mtbf_hours: float, restoration_hours: float) -> dict[str, Any]:
    return {"name": name, "kind": "rate", "mtbf_hours": mtbf_hours, "restoration_hours": restoration_hours}


def _motor() -> dict[str, Any]:
    """The example's frame, as a slow motor with one winding."""
    inputs = example_inputs()
    stator = inputs["windings"][0] | {
        "name": "Stator winding",
        "turn_short_rate_per_h": 0.25e-6,
        "turns": 216,
        "coolant_temperature_degC": 45,
        "temperature_rise_degC": 80,
        "limit_temperature_degC": 155,
        "temperature_coefficient_per_degC": 0.06,
        "open_to_short_ratio": 0.8,
        "solder_joints": 12,
    }
    return inputs | {
        "life_to_first_overhaul_h": 20_000,
        "required_survival_probability": None,
        "required_mtbf_h": 40_000,
        "drive_coupling": "key",
        "flight_modes": [{"speed_rpm": 1470, "duration_h": 1}],
        "rotor_elements": [inputs["rotor_elements"][0] | {"name": "Cage rotor", "air_gap_flux_density_T": 0.8}],
        "windings": [stator],
        "rectifier": None,
        "other_wound_parts": None,
        "other_parts": [{"name": "Terminal board", "rate_per_h": 0.5e-6}],
    }
