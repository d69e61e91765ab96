"""The chance that a sensor detects a target in its sight: Eq. 1 to 4 of Zhang, Chen, Wu, Miao and Ding (2023).

P = S(range_slope (range_m - distance)) M(bearing - azimuth; pan) M(elevation - tilt; tilt)
M(a; half-angle t, slope b) = S(b (a + t)) - S(b (a - t)),  S(x) = 1 / (1 + exp(-x))
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel, lean_kernel

# A search divides by 1 - P, so it holds P under 1.
SUREST = 1 - 1e-12


class Sensor(NamedTuple):
    range_m: float
    range_slope: float
    pan_deg: float
    pan_slope: float
    tilt_deg: float
    tilt_slope: float

    def reach_m(self, least: float) -> float:
        """The distance beyond which the chance is under `least`."""
        return self.range_m - math.log(least) / self.range_slope

    def widths(self) -> tuple[float, float]:
        """Roughly how many degrees from its axis the sensor still sees well, in pan and in tilt."""
        return min(180, max(self.pan_deg, 1.5 / self.pan_slope)), min(90, max(self.tilt_deg, 1.5 / self.tilt_slope))


class View(NamedTuple):
    """The targets in sight of one mast: each one's row, the distance term of its chance, and its direction."""

    points: Ints
    strength: Floats
    bearing: Floats
    elevation: Floats


def wrapped(azimuth: Floats) -> Floats:
    """From 0 up to 360. The second step is for tiny negative angles, which the first rounds to 360."""
    return azimuth % 360 % 360


@kernel
def chances(view: View, sensor: Sensor, azimuth: float, tilt: float) -> Floats:
    found = np.empty(len(view.points))
    floors = lobe_floors(sensor)
    for n in range(len(found)):
        found[n] = chance(view, n, sensor, floors, azimuth, tilt)[0]
    return found


def joined(views: Sequence[View]) -> tuple[View, Ints]:
    """The views end to end, and where each starts."""
    starts = np.cumsum([0, *(len(view.points) for view in views)], dtype=np.int64)
    return View(*(np.concatenate(column) for column in zip(*views, strict=True))), starts


@kernel
def detected(view: View, starts: Ints, sensor: Sensor, angles: Floats, weight: Floats) -> tuple[float, Floats]:
    """The weight that sensors with these joined views detect, and its gradient in each one's azimuth and tilt."""
    missed, rates, floors = weight.copy(), np.empty((len(view.points), 2)), lobe_floors(sensor)
    total, gradient = 0.0, np.zeros((len(angles), 2))
    for pose in range(len(angles)):
        for n in range(starts[pose], starts[pose + 1]):
            found, by_azimuth, by_tilt = chance(view, n, sensor, floors, angles[pose, 0], angles[pose, 1])
            miss = 1 - SUREST * found
            total += missed[view.points[n]] * found
            missed[view.points[n]] *= miss
            rates[n, 0], rates[n, 1] = by_azimuth / miss, by_tilt / miss
    for pose in range(len(angles)):
        for n in range(starts[pose], starts[pose + 1]):
            gradient[pose, 0] += missed[view.points[n]] * rates[n, 0]
            gradient[pose, 1] += missed[view.points[n]] * rates[n, 1]
    return total, gradient


@lean_kernel
def chance(
    view: View, n: int, sensor: Sensor, floors: tuple[float, float], azimuth: float, tilt: float
) -> tuple[float, float, float]:
    """P for the nth target of the view, and its derivatives by the azimuth and by the tilt."""
    pan, pan_rate = lobe(turn(view.bearing[n], azimuth), sensor.pan_deg, sensor.pan_slope, floors[0])
    lift, lift_rate = lobe(view.elevation[n] - tilt, sensor.tilt_deg, sensor.tilt_slope, floors[1])
    strength = view.strength[n]
    return strength * pan * lift, -strength * pan_rate * lift, -strength * pan * lift_rate


@lean_kernel
def turn(bearing: float, azimuth: float) -> float:
    """From the azimuth to the bearing, the short way round."""
    return bearing - azimuth - 360 * np.rint((bearing - azimuth) / 360)


@lean_kernel
def lobe_floors(sensor: Sensor) -> tuple[float, float]:
    """exp(-2 b t) for pan and for tilt, with which one exponential gives both terms of M."""
    return math.exp(-2 * sensor.pan_slope * sensor.pan_deg), math.exp(-2 * sensor.tilt_slope * sensor.tilt_deg)


@lean_kernel
def lobe(angle: float, half: float, slope: float, floor: float) -> tuple[float, float]:
    """M and its derivative."""
    beyond = math.exp(min(max(slope * (abs(angle) - half), -300.0), 300.0))
    inner, outer = 1 / (1 + beyond), floor / (floor + beyond)
    rate = slope * (outer * (1 - outer) - beyond * inner * inner)
    return inner - outer, rate if angle > 0 else -rate
