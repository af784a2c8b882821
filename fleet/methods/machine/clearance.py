"""The risk that a bearing loses its working clearance (formulas 40 to 63)."""

from math import exp, sqrt

from scipy.special import log_ndtr, ndtr

from fleet.methods.machine.inputs import Bearing
from fleet.methods.machine.working import Chain


def clearance_hazard(bearing: Bearing, tilt_rad: float, expansion_per_degC: float, chain: Chain) -> float:
    most, least = bearing.initial_clearance_max_mm, bearing.initial_clearance_min_mm
    mean = chain.put("initial_clearance_mean_mm", (most + least) / 2, "42")
    variance = chain.put("initial_clearance_variance_mm2", (most - least) ** 2 / 36, "58")
    for loss, spread in (
        _fit_loss(bearing, chain),
        _tilt_loss(bearing, tilt_rad, chain),
        _thermal_loss(bearing, expansion_per_degC, chain),
    ):
        mean -= loss
        variance += spread
    chain.put("clearance_mean_mm", mean, "41")
    chain.put("clearance_variance_mm2", variance, "57")
    sigma = chain.put("clearance_sigma_mm", sqrt(variance), "56")
    return chain.put_hazard("Q_clearance", -float(log_ndtr(mean / sigma)), "40")


def _fit_loss(bearing: Bearing, chain: Chain) -> tuple[float, float]:
    seat, bore = bearing.shaft_seat_diameter_mm, bearing.shaft_bore_diameter_mm
    ring = chain.put("ring_outer_diameter_mm", bearing.mean_diameter_mm - bearing.ball_diameter_mm / 2, "45")
    factor = chain.put("fit_factor", ring / seat * (seat**2 - bore**2) / (ring**2 - bore**2), "44")
    tightest, loosest = bearing.fit_max_interference_mm, bearing.fit_max_clearance_mm
    fit = chain.put("fit_mean_mm", (tightest - loosest) / 2, "47")
    sigma = chain.put("fit_sigma_mm", (tightest + loosest) / 6, "48")
    tight = chain.put("interference_probability", float(ndtr(fit / sigma)), "49")
    # Both approximations go negative for a loose fit, which takes nothing from the clearance.
    mean = max(0.0, sigma * (0.4 * exp(-(fit**2) / (2 * sigma**2)) - 0.00442) + fit * tight)
    chain.put("interference_mean_mm", mean, "46")
    variance = max(0.0, mean * (fit - mean) + sigma**2 * tight - 0.00442 * max(tightest, 0) * sigma)
    chain.put("interference_variance_mm2", variance, "60")
    return (
        chain.put("fit_loss_mean_mm", factor * mean, "43"),
        chain.put("fit_loss_variance_mm2", factor**2 * variance, "59"),
    )


def _tilt_loss(bearing: Bearing, tilt_rad: float, chain: Chain) -> tuple[float, float]:
    factor = chain.put("tilt_factor_mm_per_rad2", 12.5 * bearing.mean_diameter_mm**2 / bearing.ball_diameter_mm, "51")
    return (
        chain.put("tilt_loss_mean_mm", 0.278 * factor * tilt_rad**2, "50"),
        chain.put("tilt_loss_variance_mm2", 0.028 * factor**2 * tilt_rad**4, "61"),
    )


def _thermal_loss(bearing: Bearing, expansion_per_degC: float, chain: Chain) -> tuple[float, float]:
    most, least = bearing.ring_temperature_difference_max_degC, bearing.ring_temperature_difference_min_degC
    factor = chain.put("thermal_factor_mm_per_degC", expansion_per_degC * bearing.inner_raceway_diameter_mm, "54")
    mean = chain.put("ring_difference_mean_degC", (most + least) / 2, "55")
    variance = chain.put("ring_difference_variance_degC2", (most - least) ** 2 / 36, "63")
    return (
        chain.put("thermal_loss_mean_mm", factor * mean, "53"),
        chain.put("thermal_loss_variance_mm2", factor**2 * variance, "62"),
    )
