"""The mathematics' fault codes, in words."""

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext_lazy as _

from fleet.methods.declared import Fault, InvalidInput
from fleet.prediction.digits import precise

CAUSES = {
    "required": _("A value is needed."),
    "none_listed": _("At least one is needed."),
    "unknown": _("There is no input of this name."),
    "misspelt": _("There is no input of this name. Did you mean %(name)s?"),
    "not_a_record": _("Named values in braces are expected."),
    "not_a_list": _("A list in square brackets is expected."),
    "not_a_number": _("Enter a number, such as 0.25 or 7e-8, with no thousands separator."),
    "not_whole": _("Enter a whole number."),
    "not_a_choice": _("Choose one of: %(choices)s."),
    "not_a_text": _("Enter plain text of at most %(most)s characters."),
    "out_of_range": _("The method covers values from %(least)s to %(most)s."),
    "too_many": _("At most %(most)s can be listed."),
    "too_deep": _("Groups are nested too deeply."),
    "at_least": _("This must be at least %(limit)s."),
    "at_most": _("This must be at most %(limit)s."),
    "below": _("This must be less than %(limit)s."),
    "name_taken": _("Each part needs a name of its own, other than “machine”, “rotor” and “rectifier”."),
    "shorter_than_cycle": _("The life to overhaul cannot be shorter than one duty cycle, %(limit)s h."),
    "drive_needed": _("Gears and elastic couplings load the bearings, so formula 14 needs the drive's data."),
    "assigned_life_needed": _("Formula 5 needs the assigned life, since a protective device is listed."),
    "grease_or_oil": _("Give either the grease constant or the oil's data, but not both."),
    "fit_without_tolerance": _("The greatest interference and the greatest clearance must add up to more than 0."),
    "diameters_needed": _("Give the pitch diameter, or else both the bore and the outside diameter."),
    "outside_table_2": _("Ball diameter × cos α ÷ pitch diameter is %(ratio)s, but Table 2 covers 0.05 to 0.40."),
    "catalogue_factors": _(
        "The axial load is %(ratio)s of the static rating. Above 0.014, take X and Y from the bearing's catalogue."
    ),
    "no_load": _("The layout leaves this bearing with no load. Check the rotor's positions, or enter the load."),
    "film_too_thin": _("The oil film is %(ratio)s of the roughness. Under 0.6, Table 5 rules the lubrication out."),
    "slope_needed": _(
        "The bearing uses %(ratio)s of its rating life before overhaul. From 0.25, formula 8 needs the Weibull "
        "slope, which is lost from the source: take it from the bearing's manufacturer."
    ),
    "top_is_a_group": _("The top block must be one group: series, parallel or k out of n."),
    "not_a_group": _("Only a group can hold blocks. Remove them before changing its kind."),
    "rate_or_mtbf": _("Give either the MTBF or the failure rate, but not both."),
    "too_many_blocks": _("A group can hold %(group)s blocks and a diagram %(diagram)s, copies included."),
    "no_such_record": _("No such record exists."),
}


def cause(fault: Fault) -> str:
    values = {
        name: precise(v, 3) if name == "ratio" and isinstance(v, float) else v for name, v in fault.values.items()
    }
    return CAUSES[fault.code] % {name: precise(v) if isinstance(v, int | float) else v for name, v in values.items()}


def refusal(error: InvalidInput, *within: str) -> ValidationError:
    """Keyed by each field's dotted path, such as `bearings.0.temperature_degC`."""
    by_field: dict[str, list[str]] = {}
    for fault in error.faults:
        by_field.setdefault(".".join(filter(None, [*within, fault.field])) or NON_FIELD_ERRORS, []).append(cause(fault))
    return ValidationError(by_field)
