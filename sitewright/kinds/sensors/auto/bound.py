"""A bound for sensors at any aims on the candidates.

Aims are dealt into cells of azimuth and tilt. A cell's row gives each target the most that any aim in it does, so
the covering core's Lagrangian bound on those rows, one to a spot, holds for every aim.
"""

import math
from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Ints
from sitewright.compiled import kernel
from sitewright.kinds.sensors.auto.incumbent import BestLayout
from sitewright.kinds.sensors.auto.parameters import PARAMETERS
from sitewright.kinds.sensors.detection import Sensor, View, lobe, lobe_floors, turn
from sitewright.kinds.sensors.search_data import LEAST_CHANCE
from sitewright.model.plan import Bound
from sitewright.search.cover import Cover, Rule
from sitewright.search.cover.arrays import arrays_of
from sitewright.search.cover.bounds import common_step
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.relaxation import Relaxation
from sitewright.search.stop import Stop

# Of a target's weight, what one sensor may detect through the chances that are left out, here and in the search.
_FAINTEST = 10 * LEAST_CHANCE


def proven_bound(best: BestLayout, entries: float, stop: Stop) -> Bound | None:
    """None without time for every spot, or room among so many `entries`. The search must have all the demand."""
    data, scene, pins = best.data, best.data.problem.scene, best.pins
    missed = np.ones(len(data.targets))
    for pose in pins.poses:
        # A pinned sensor is taken to face every target at once.
        missed[pose.view.points] *= 1 - pose.view.strength
    weight, cover = data.targets.weight, _envelopes(best, entries, stop)
    if cover is None or not len(cover.points) or not (weight * missed).any():
        return None
    m, sure = arrays_of(replace(cover, weight=weight * missed)), float(weight @ (1 - missed))
    paid, met = best.budget.spent(pins.spots), best.plan.value >= best.enough
    spent = best.budget.spent(best.plan.spots) if met else best.budget.amount
    most_sites = min(len(data.spots), replace(best.budget, amount=spent).most_sites or len(data.spots))
    sure += _FAINTEST * scene.total_weight * (most_sites + len(pins) + len(scene.existing))
    knapsack, relaxation = Knapsack(min(spent - paid, m.cost.sum()), 0.0), Relaxation(m)
    relaxation.tighten(knapsack, best.plan.value - sure, len(best.plan), PARAMETERS.bound_steps, stop)
    if not met:
        value = min(data.already + sure + relaxation.bound(knapsack), scene.total_weight)
        return Bound("covered_weight", value, "candidates")
    least, step = relaxation.least_cost(best.enough - sure, spent - paid), common_step(m.cost)
    return Bound("cost", paid + (math.ceil(least / step) * step if step else least), "candidates")


def _envelopes(best: BestLayout, entries: float, stop: Stop) -> Cover | None:
    """With cells as fine as there is room for."""
    data, sensor, views = best.data, best.data.targets.sensor, []
    spots, widths = np.setdiff1d(np.arange(len(data.spots)), best.pins.spots), np.array(sensor.widths())
    for spot in spots:
        views.append(data.view(spot))
        if stop() or len(views) * len(views[-1].points) > entries:
            return None
    lit = np.minimum(2 * (widths + 10 / np.array([sensor.pan_slope, sensor.tilt_slope])), [360, 180])
    room = entries / (1 + sum(len(view.points) for view in views))
    fitting = [n for n in PARAMETERS.cells_a_width if (1 + lit * n / widths).prod() <= room]
    if not views:
        return None
    cells = np.ceil(np.array([360, 180]) * max(fitting, default=0) / widths)
    sectors, bands = cells.clip(1, 720).astype(int).tolist()
    found = []
    for view in views:
        found.append(_rows(view, sensor, sectors, bands))
        if stop():
            return None
    lengths, points, values = map(np.concatenate, zip(*found, strict=True))
    group = np.repeat(spots, [len(own[0]) for own in found])
    starts = np.append(0, np.cumsum(lengths))
    return Cover(starts, points, data.targets.weight, values, Rule.CHANCE, best.budget.costs(group), group)


@kernel
def _rows(view: View, sensor: Sensor, sectors: int, bands: int) -> tuple[Ints, Ints, Array]:
    """The lengths, points and chances of the cells' rows. A tilt beyond all the targets is never the best."""
    size, floors = len(view.points), lobe_floors(sensor)
    lengths, points, values = [0][:0], [np.int32(0)][:0], [np.float32(0)][:0]
    low, high = (view.elevation.min(), view.elevation.max()) if size else (0.0, -1.0)
    bands = int(math.ceil((high - low) * bands / 180) + (high == low)) if size else 0
    lift, near = np.empty((bands, size)), np.empty(size, np.int64)
    pan = np.empty(size)
    for band in range(bands):
        half = (high - low) / bands / 2
        for n in range(size):
            off = max(abs(view.elevation[n] - low - (2 * band + 1) * half) - half, 0.0)
            lift[band, n] = lobe(off, sensor.tilt_deg, sensor.tilt_slope, floors[1])[0]
    for sector in range(sectors):
        count = 0
        for n in range(size):
            off = max(abs(turn(view.bearing[n], 360 * (sector + 0.5) / sectors)) - 180 / sectors, 0.0)
            pan[count], near[count] = view.strength[n] * lobe(off, sensor.pan_deg, sensor.pan_slope, floors[0])[0], n
            count += pan[count] > _FAINTEST / 2
        for band in range(bands):
            before = len(points)
            for k in range(count):
                if pan[k] * lift[band, near[k]] > _FAINTEST / 2:
                    points.append(view.points[near[k]])
                    values.append(np.float32(min(pan[k] * lift[band, near[k]], 1.0)))
            if len(points) > before:
                lengths.append(len(points) - before)
    return np.array(lengths), np.array(points), np.array(values)
