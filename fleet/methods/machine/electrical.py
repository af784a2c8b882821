"""Windings, rectifier, brush gear, protection and other parts (formulas 4, 5 and 64 to 88)."""

from math import comb, exp, fsum, log, log1p

from scipy.special import log_ndtr

from fleet.methods.machine.inputs import BrushGear, OtherPart, Protection, Rectifier, Winding
from fleet.methods.machine.working import Chain, Risk, failure_probability, mean_rate, survives_well


def winding_risks(winding: Winding, assembly: str, hours: float, chain: Chain) -> list[Risk]:
    excess = winding.coolant_temperature_degC + winding.temperature_rise_degC - winding.limit_temperature_degC
    if excess > 0:
        chain.remark("winding_too_hot", excess=excess)
    short = winding.turn_short_rate_per_h * winding.turns * exp(winding.temperature_coefficient_per_degC * excess)
    chain.put("short_rate_per_h", short, "66")
    opened = chain.put("open_rate_per_h", winding.open_to_short_ratio * short, "65")
    solder = chain.put("solder_rate_per_h", winding.solder_joints * winding.solder_joint_rate_per_h, "67")
    chain.put("total_rate_per_h", short + opened + solder, "65")
    correction = winding.correction_factor
    return [
        chain.risk(assembly, "short_circuit", short * hours, correction, winding.short_effect),
        chain.risk(assembly, "open_circuit", opened * hours, correction, winding.open_effect),
        chain.risk(assembly, "solder_joint", solder * hours, correction, winding.open_effect),
    ]


def redundant_hazard(fitted: int, spare: int, hazard_of_one: float) -> float:
    """That more than `spare` of `fitted` like parts fail: the binomial law, summed on whichever side is small."""
    if spare == 0 or hazard_of_one == 0:
        return fitted * hazard_of_one
    log_q = log(failure_probability(hazard_of_one))
    terms = [log(comb(fitted, lost)) + lost * log_q - (fitted - lost) * hazard_of_one for lost in range(fitted + 1)]
    if (failing := fsum(map(exp, terms[spare + 1 :]))) < 0.5:
        return -log1p(-failing)
    largest = max(terms[: spare + 1])
    return -largest - log(fsum(exp(term - largest) for term in terms[: spare + 1]))


def rectifier_formula(rectifier: Rectifier) -> str:
    return {0: "68", 1: "71"}.get(rectifier.tolerated_lost_phases, "72")


def rectifier_risks(rectifier: Rectifier, hours: float, chain: Chain) -> list[Risk]:
    phase_rate = (
        rectifier.winding_open_rate_per_h
        + rectifier.diode_rate_per_h
        + rectifier.winding_joints_per_phase * rectifier.wire_break_rate_per_h
        + rectifier.diode_joints_per_phase * rectifier.diode_joint_rate_per_h
        + rectifier.one_phase_short_rate_per_h
    )
    one = chain.put_hazard("Q_one_phase", phase_rate * hours, "69")
    two = rectifier.two_phase_short_rate_per_phase_per_h * hours
    shorts = chain.working.chain(chain.part)
    shorts.put_hazard("Q_two_phase_short", two, "70", inferred=True)
    lost = redundant_hazard(rectifier.phases, rectifier.tolerated_lost_phases, one)
    chain.put_hazard("Q_too_many_phases_lost", lost, rectifier_formula(rectifier), inferred=True)
    shorted = rectifier.phases * two
    risks = [
        chain.risk("rectifier", "phases_lost", lost, rectifier.correction_factor),
        shorts.risk("rectifier", "phase_short", shorted, rectifier.correction_factor),
    ]
    chain.inferred |= shorts.inferred
    chain.put("rate_per_h", mean_rate(lost + shorted, hours), "73")
    return risks


def brush_risks(gear: BrushGear, hours: float, chain: Chain) -> list[Risk]:
    worn = chain.put("wear_mean_mm", gear.wear_rate_mean_mm_per_h * gear.wear_time_h, "80", inferred=True)
    sigma = chain.put("wear_sigma_mm", gear.wear_rate_sigma_mm_per_h * gear.wear_time_h, "81", inferred=True)
    left = chain.put("height_left_mean_mm", gear.new_height_mm - worn, "77", inferred=True)
    wear = chain.put_hazard("Q_wear", -float(log_ndtr((left - gear.critical_height_mm) / sigma)), "76", inferred=True)
    risks = [chain.risk("brush_gear", "brush_wear", wear, gear.correction_factor)]
    chain = chain.working.chain(gear.name)
    sudden = chain.put_hazard("Q_sudden", gear.sudden_rate_per_h * hours, "75", inferred=True)
    risks.append(chain.risk("brush_gear", "brush_sudden", sudden, gear.correction_factor))
    chain.inferred |= risks[0].inferred
    high = survives_well(wear + sudden)
    if rate := chain.put("rate_per_h", mean_rate(wear + sudden, hours), "85" if high else "84", inferred=True):
        chain.put("mtbf_h", 1 / max(rate, 1e-300), "87" if high else "86", inferred=True)
    return risks


def protection_risks(device: Protection, hours: float, chain: Chain) -> list[Risk]:
    rate = chain.put("total_rate_per_h", fsum(device.element_rates_per_h), "4")
    return [chain.risk("protection", "protection", rate * hours, device.correction_factor)]


def other_risks(part: OtherPart, hours: float, chain: Chain) -> list[Risk]:
    chain.put_hazard("Q_one_piece", part.rate_per_h * hours, "88", inferred=True)
    hazard = redundant_hazard(part.fitted, part.fitted - (part.needed or part.fitted), part.rate_per_h * hours)
    return [chain.risk("other", "other", hazard, part.correction_factor)]
