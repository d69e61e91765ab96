"""Turning sensors to their best angles, by the signs of the exact gradient (resilient propagation)."""

from collections.abc import Sequence

import numpy as np

from sitewright.arrays import Bools, Floats, Ints
from sitewright.kinds.sensors.auto.layout import Layout
from sitewright.kinds.sensors.auto.parameters import PARAMETERS
from sitewright.kinds.sensors.detection import Sensor, View, detected, joined
from sitewright.kinds.sensors.search_data import Pose
from sitewright.search.context import Search


def aimed(rest: Layout, poses: Sequence[Pose], steps: int, search: Search) -> Layout:
    """`rest` with `poses` added and turned; they detect no less than at the angles that they came with."""
    if not poses:
        return rest
    sensor, (view, starts) = rest.targets.sensor, joined([pose.view for pose in poses])
    angles = np.array([[pose.azimuth, pose.tilt] for pose in poses])
    best, turns = (-np.inf, angles), np.array([pose.turns for pose in poses])
    for blurred in _blurs(sensor):
        if blurred != sensor:
            best = max(best, (detected(view, starts, sensor, angles, rest.residual)[0], angles), key=_value)
        value, angles = _climb(view, starts, blurred, angles, turns, rest.residual, steps, search)
    angles = max(best, (value, angles), key=_value)[1]
    return rest.plus([pose._replace(azimuth=a, tilt=t) for pose, (a, t) in zip(poses, angles.tolist(), strict=True)])


def _climb(
    view: View, starts: Ints, sensor: Sensor, angles: Floats, turns: Bools, weight: Floats, steps: int, search: Search
) -> tuple[float, Floats]:
    """Each angle has a stride of its own, which grows while its gradient keeps its sign and shrinks when it turns."""
    stride = np.tile(
        np.minimum(sensor.widths(), [1.5 / sensor.pan_slope, 1.5 / sensor.tilt_slope]) / 2, (len(angles), 1)
    )
    best, last = (-np.inf, angles), np.zeros_like(angles)
    shrink, grow = PARAMETERS.stride_factors
    for _ in range(steps):
        value, gradient = detected(view, starts, sensor, angles, weight)
        best = max(best, (value, angles), key=_value)
        search.count(1)
        if search.stop():
            break
        signs = np.sign(gradient) * turns
        agreement = signs * last
        stride *= np.where(agreement < 0, shrink, np.where(agreement > 0, grow, 1.0))
        angles, last = angles + signs * stride, np.where(agreement < 0, 0.0, signs)
        angles[:, 1] = np.minimum(np.maximum(angles[:, 1], -90), 90)
    return best


def _blurs(sensor: Sensor) -> list[Sensor]:
    """The sensor, after up to two with softer edges if its own are sharp."""
    softer = [
        sensor._replace(
            pan_slope=min(sensor.pan_slope, sharpest / sensor.pan_deg),
            tilt_slope=min(sensor.tilt_slope, sharpest / sensor.tilt_deg),
        )
        for sharpest in (PARAMETERS.sharpest, 8 * PARAMETERS.sharpest)
    ]
    return list(dict.fromkeys([*softer, sensor]))


def _value(found: tuple[float, Floats]) -> float:
    return found[0]
