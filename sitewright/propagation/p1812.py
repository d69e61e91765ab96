"""The basic transmission loss of ITU-R P.1812, outdoors: line of sight, diffraction, troposcatter and ducting.

Units and profiles are as in `diffraction`, and angles are in milliradians. Equations have the Recommendation's numbers.
"""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Floats
from sitewright.compiled import inner_kernel, lean_kernel
from sitewright.propagation.diffraction import (
    EARTH_KM,
    Medium,
    diffraction_bases,
    diffraction_db,
    fitted_ends,
    free_space_db,
)
from sitewright.propagation.numerics import Single, deviate, larger, ranked, unranked

# The radio-climatic zones, numbered as in ITU's profiles.
SEA, COAST, INLAND = 1, 3, 4


class P1812(NamedTuple):
    """`refractivity` is N0, at sea level. `location_db` is the deviation of the loss over locations."""

    medium: Medium
    refractivity: float
    time_share: float
    location_share: float
    location_db: float


class Zones(NamedTuple):
    """The share of a path that is over sea, its longest stretches of land and of inland, and how far each end is
    from the sea along it."""

    sea: float
    land_km: float
    inland_km: float
    tx_coast_km: float
    rx_coast_km: float


class _End(NamedTuple):
    """An antenna's height above sea level, and the angle and distance of its horizon."""

    altitude: float
    angle: float
    km: float


@lean_kernel
def zones_of(along: Floats, zone: Array) -> Zones:
    """Each point of the profile stands for the path up to halfway to its neighbours."""
    km, last = float(along[-1]), len(along) - 1
    sea = land = inland = most_land = most_inland = 0.0
    tx_coast = rx_coast = math.inf
    for i in range(last + 1):
        start, end = (along[max(i - 1, 0)] + along[i]) / 2, (along[i] + along[min(i + 1, last)]) / 2
        land = 0.0 if zone[i] == SEA else land + end - start
        inland = inland + end - start if zone[i] == INLAND else 0.0
        most_land, most_inland = max(most_land, land), max(most_inland, inland)
        if zone[i] == SEA:
            sea, tx_coast, rx_coast = sea + end - start, min(tx_coast, start), km - end
    return Zones(sea / km, most_land, most_inland, tx_coast, rx_coast)


@lean_kernel
def p1812_loss(
    model: P1812, along: Floats, ground: Floats, surface: Floats, tx_m: float, rx_m: float, zones: Zones, lat: float
) -> float:
    """Equation 69. `lat` is the latitude of the path's centre, in degrees."""
    km, percent, tx_z, rx_z = float(along[-1]), 100 * model.time_share, ground[0] + tx_m, ground[-1] + rx_m
    medium = Medium(model.medium.ghz, model.medium.earth_km, model.medium.vertical, zones.sea)
    tx, rx, first, last = _horizons(medium, along, ground, tx_z, rx_z)
    angle = 1000 * km / medium.earth_km + tx.angle + rx.angle
    inlandness = 1 - math.exp(-4.12e-4 * zones.inland_km**2.41)
    beta0, fitted = _anomalous_percent(zones.land_km, inlandness, abs(lat)), fitted_ends(along, ground)

    free, focusing = free_space_db(medium, km, tx_z, rx_z), 2.6 * (1 - math.exp(-(tx.km + rx.km) / 10))
    sight = free + focusing * math.log10(percent / 50)
    bases = diffraction_bases(along, ground, tx_z, rx_z, fitted)
    median = bent = diffraction_db(medium, along, surface, tx_z, rx_z, bases)
    rarity = 0.0
    if percent < 50:
        rarity = deviate(percent / 100) / deviate(beta0 / 100) if percent > beta0 else 1.0
        anomalous = Medium(medium.ghz, 3 * EARTH_KM, medium.vertical, medium.sea)
        bent += rarity * (diffraction_db(anomalous, along, surface, tx_z, rx_z, bases) - median)
    near = sight + (1 - zones.sea) * bent
    if percent >= beta0:
        near = free + median + (focusing * math.log10(beta0 / 50) + (1 - zones.sea) * bent - median) * rarity

    ducting = beta0 * _duct_share(medium, along, ground, fitted, tx, rx, first, last, inlandness)
    ducted = _ducted_db(medium, km, tx, rx, zones) + _fading_db(km, percent / ducting, ducting)
    loss = _blended(km, angle, sight, sight + bent, near, ducted)
    loss = -_soft_max(-loss, -_troposcatter_db(model, km, angle), 5 / math.log(10))
    # Locations differ only for a receiver on land.
    return max(sight, loss - deviate(model.location_share) * model.location_db * (zones.rx_coast_km > 0))


@inner_kernel
def at_height(model: P1812, over_clutter_m: float) -> P1812:
    """Equation 65: locations differ only for a receiver in the clutter, or up to 10 m over it."""
    hidden = min(max(1 - over_clutter_m / 10, 0.0), 1.0)
    return P1812(model.medium, model.refractivity, model.time_share, model.location_share, hidden * model.location_db)


@inner_kernel
def _horizons(medium: Medium, along: Floats, ground: Floats, tx_z: float, rx_z: float) -> tuple[_End, _End, int, int]:
    """Equations 76 to 81, and the two horizons' points. In sight, both are at the point that intrudes the most."""
    km, bulge = along[-1], np.float32(500 / medium.earth_km)
    start, slope = np.float32(tx_z), np.float32((rx_z - tx_z) / km)
    tx_rise, first = _peak(along, ground, start, slope, bulge, np.float32(1), np.float32(0))
    rx_rise, last = _peak(along, ground, start, slope, bulge, np.float32(0), np.float32(1))
    if tx_rise <= 0:
        tx_rise = rx_rise = 0.0
        first = last = _peak(along, ground, start, slope, bulge, np.float32(0), np.float32(0))[1]
    tx_angle = 1000 * math.atan((tx_rise + (rx_z - tx_z) / km - bulge * km) / 1000)
    rx_angle = 1000 * math.atan((rx_rise + (tx_z - rx_z) / km - bulge * km) / 1000)
    return _End(tx_z, tx_angle, float(along[first])), _End(rx_z, rx_angle, float(km - along[last])), first, last


@inner_kernel
def _peak(
    along: Floats, ground: Floats, start: Single, slope: Single, bulge: Single, tx: Single, rx: Single
) -> tuple[float, int]:
    """With h the height of an inner point over the direct ray, the largest h/d1 if `tx` is 1, h/d2 if `rx` is, or
    else h|h|/(d1 d2); and its point."""
    km, best = along[-1], np.int64(-(2**63))
    for i in range(len(along) - 2):
        before, after = along[i + 1], km - along[i + 1]
        height = ground[i + 1] - start + before * (bulge * after - slope)
        factor = tx * after + rx * before + (np.float32(1) - tx - rx) * abs(height)
        best = max(best, ranked(height * factor / (before * after), i))
    value, point = unranked(best)
    return value, point + 1


@inner_kernel
def _anomalous_percent(land_km: float, inlandness: float, lat: float) -> float:
    """Equations 2 to 5: beta0, the time for which refractivity falls by over 100 N-units a km near the ground."""
    mu1 = min((10 ** (-land_km / (16 - 6.6 * inlandness)) + 10 ** (-5 * (0.496 + 0.354 * inlandness))) ** 0.2, 1.0)
    return 10 ** (1.67 - 0.015 * lat) * mu1 ** (0.065 + 0.0176 * lat) if lat <= 70 else 4.17 * mu1**1.3


@inner_kernel
def _troposcatter_db(model: P1812, km: float, angle: float) -> float:
    """Equations 44 and 45."""
    carrier = 25 * math.log10(model.medium.ghz) - 2.5 * math.log10(model.medium.ghz / 2) ** 2
    rare = 10.125 * math.log10(0.5 / model.time_share) ** 0.7
    return 190.1 + carrier + 20 * math.log10(km) + 0.573 * angle - 0.15 * model.refractivity - rare


@inner_kernel
def _duct_share(
    medium: Medium,
    along: Floats,
    ground: Floats,
    fitted: tuple[float, float],
    tx: _End,
    rx: _End,
    first: int,
    last: int,
    inlandness: float,
) -> float:
    """mu2 mu3 of equations 54 to 56: how far the path's geometry and roughness (equations 90 to 93) lower beta0."""
    km, start, end = along[-1], min(fitted[0], ground[0]), min(fitted[1], ground[-1])
    slope, highest = np.float32((end - start) / km), np.float32(-1e30)
    between, heights = along[first : max(first, last) + 1], ground[first:]
    for i in range(len(between)):
        highest = larger(highest, heights[i] - slope * between[i])
    roots = math.sqrt(tx.altitude - start) + math.sqrt(rx.altitude - end)
    geometry = (500 / medium.earth_km * (km / roots) ** 2) ** max(-0.6 - 3.5e-9 * km**3.1 * inlandness, -3.4)
    roughness = max(highest - start - 10, 0.0) * (43 + 6 * min(km - tx.km - rx.km, 40.0))
    return min(geometry, 1.0) * math.exp(-4.6e-5 * roughness)


@inner_kernel
def _ducted_db(medium: Medium, km: float, tx: _End, rx: _End, zones: Zones) -> float:
    """Equations 47 to 52, less the part that varies with time."""
    ghz, root = medium.ghz, medium.ghz ** (1 / 3)
    loss = 102.45 + 20 * math.log10(ghz * (tx.km + rx.km)) + 0.05 * root * km
    if ghz < 0.5:
        loss += 45.375 - 137 * ghz + 92.5 * ghz**2
    for end, coast_km in (tx, zones.tx_coast_km), (rx, zones.rx_coast_km):
        loss += 5e-5 * medium.earth_km * root * min(end.angle, 0.1 * end.km)
        shielding = end.angle - 0.1 * end.km
        if shielding > 0:
            loss += 20 * math.log10(1 + 0.361 * shielding * math.sqrt(ghz * end.km)) + 0.264 * shielding * root
        if zones.sea >= 0.75 and coast_km <= min(end.km, 5.0):
            loss -= 3 * math.exp(-0.25 * coast_km**2) * (1 + math.tanh(0.07 * (50 - end.altitude)))
    return loss


@inner_kernel
def _fading_db(km: float, ratio: float, ducting: float) -> float:
    """Equation 53, where `ratio` is the time percentage over that of `ducting`."""
    decades = math.log10(ducting)
    decay = math.exp(-(9.51 - 4.8 * decades + 0.198 * decades**2) * 1e-6 * km**1.13)
    return -12 + (1.2 + 3.7e-3 * km) * math.log10(ratio) + 12 * ratio ** (1.076 / (2.0058 - decades) ** 1.012 * decay)


@inner_kernel
def _blended(km: float, angle: float, sight: float, diffracted: float, near: float, ducted: float) -> float:
    """Equations 57 to 62: ducting takes over from about 20 km, and `near` holds below an angle of 0.3 mrad."""
    enhanced = min(_soft_max(ducted, sight, 2.5), diffracted)
    far = enhanced + (diffracted - enhanced) / (1 + math.exp(0.15 * (km - 20)))
    return far + (near - far) / (1 + math.exp(16 * (angle - 0.3)))


@inner_kernel
def _soft_max(a: float, b: float, width: float) -> float:
    """width ln(exp(a / width) + exp(b / width)), without overflow."""
    return max(a, b) + width * math.log1p(math.exp(-abs(a - b) / width))
