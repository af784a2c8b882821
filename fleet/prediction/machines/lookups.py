"""The standard's tables as pick lists, each of which fills one field of the form."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from fleet.methods.machine import tables
from fleet.prediction.digits import precise

NAMES = {
    "okb_122_7": gettext_lazy("OKB-122-7"),
    "tsiatim_221": gettext_lazy("TsIATIM-221"),
    "vnii_np_207": gettext_lazy("VNII NP-207"),
    "field_layered": gettext_lazy("Field: layered coil on stator poles"),
    "field_rotating": gettext_lazy("Field: layered rotating coil, rectangular wire"),
    "field_random": gettext_lazy("Field: random coil on stator poles, fine round wire"),
    "armature_rectangular": gettext_lazy("DC armature or AC rotor: in slots, rectangular wire"),
    "armature_round": gettext_lazy("DC armature or AC rotor: in slots, round wire"),
    "stator_round": gettext_lazy("AC stator: round wire"),
    "stator_rectangular": gettext_lazy("AC stator: rectangular wire"),
    "clutch_round": gettext_lazy("Electromagnetic clutch: round wire"),
    "clutch_rectangular": gettext_lazy("Electromagnetic clutch: rectangular wire"),
    "generator": gettext_lazy("Generator"),
    "actuator_motor": gettext_lazy("Actuator motor"),
    "transformer": gettext_lazy("Transformer"),
    "secured": gettext_lazy("Stationary joint, mechanically secured"),
    "stationary": gettext_lazy("Stationary joint, ordinary"),
    "rotating": gettext_lazy("Rotating joint"),
    "dc_generator": gettext_lazy("DC generator"),
    "ac_generator": gettext_lazy("AC generator"),
    "converter_single_phase": gettext_lazy("Single-phase converter"),
    "converter_three_phase": gettext_lazy("Three-phase converter"),
    "motor_mp": gettext_lazy("DC motor, type MP"),
    "motor_mv": gettext_lazy("DC motor, type MV"),
    "motor_mgp": gettext_lazy("DC motor, type MGP"),
    "actuator_linear": gettext_lazy("Linear actuator"),
    "actuator_one_motor": gettext_lazy("Rotary actuator, one motor"),
    "actuator_two_motors": gettext_lazy("Rotary actuator, two motors"),
    "brake_clutch": gettext_lazy("Brake clutch"),
    "engage_and_brake_clutch": gettext_lazy("Engage-and-brake clutch"),
    "gearbox": gettext_lazy("Gearbox"),
    "overrunning_clutch": gettext_lazy("Overrunning clutch"),
    "ratchet_clutch": gettext_lazy("Ratchet clutch"),
    "terminal_board": gettext_lazy("Terminal board"),
    "disconnect": gettext_lazy("Disconnect"),
    "inner": gettext_lazy("The inner ring turns"),
    "outer": gettext_lazy("The outer ring turns"),
}


class Option(NamedTuple):
    text: str
    value: str  # empty where the source has lost it


class Lookup(NamedTuple):
    title: str
    groups: list[tuple[StrOrPromise, list[Option]]]


def _option(label: StrOrPromise, value: float | None) -> Option:
    if value is None:
        return Option(_("%(entry)s: lost from the source, ask the manufacturer") % {"entry": label}, "")
    words = _("%(entry)s: %(value)s (inferred)") if isinstance(value, tables.Inferred) else "%(entry)s: %(value)s"
    return Option(words % {"entry": label, "value": precise(value)}, precise(value))


def _table(number: int) -> str:
    return _("Look up in Table %(number)d…") % {"number": number}


def _class(name: str) -> str:
    return _("Class %(name)s") % {"name": name}


def _named(title: str, values: dict[str, float] | dict[str, float | None]) -> Lookup:
    return Lookup(title, [("", [_option(NAMES[name], value) for name, value in values.items()])])


def _brush_options(rates: tuple[float, float, float]) -> list[Option]:
    inferred = any(isinstance(rate, tables.Inferred) for rate in rates)
    pieces = [_("Brush holders"), _("Commutator or slip ring"), _("Brush")]
    total = _option(_("The three together"), tables.Inferred(sum(rates)) if inferred else sum(rates))
    return [*map(_option, pieces, rates), total]


def lookups() -> dict[str, Lookup]:
    """By the name of the field that each fills."""
    usual = _("The standard's values…")
    lives = [_("Life of %(hours)d h") % {"hours": hours} for hours in tables.INSULATION_LIVES_H]
    ends = [_("Lower end"), _("Upper end")]
    insulation = tables.INSULATION.items()
    joints = _named(usual, tables.SOLDER_JOINT_RATES)
    return {
        "life_factor_a23": Lookup(_table(1), [("", [_option(_class(c), v) for c, v in tables.LIFE_FACTORS.items()])]),
        "grease_constant_K": _named(_table(4), tables.GREASE_CONSTANTS),
        "rotation_factor_V": _named(usual, {"inner": 1.0, "outer": 1.2}),
        "temperature_coefficient_per_degC": Lookup(
            _table(6), [(_class(name), list(map(_option, ends, span))) for name, (span, _limits) in insulation]
        ),
        "limit_temperature_degC": Lookup(
            _table(6), [(_class(name), list(map(_option, lives, limits))) for name, (_span, limits) in insulation]
        ),
        "turn_short_rate_per_h": Lookup(
            _table(7),
            [
                (NAMES[construction], [_option(_class(name), rate) for name, rate in rates.items()])
                for construction, rates in tables.TURN_SHORT_RATES.items()
            ],
        ),
        "open_to_short_ratio": _named(usual, tables.OPEN_TO_SHORT_RATIOS),
        "solder_joint_rate_per_h": joints,
        "diode_joint_rate_per_h": joints,
        "sudden_rate_per_h": Lookup(
            _table(8), [(NAMES[name], _brush_options(rates)) for name, rates in tables.BRUSH_GEAR_RATES.items()]
        ),
        "rate_per_h": _named(_table(10), tables.OTHER_PART_RATES),
    }
