"""Straight paths from sites to points, through walls. Each site sorts the walls into sectors around itself."""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel

# A path this near to a wall touches it, so rounding cannot open a gap at a joint.
TOUCH_M = 1e-9


class Walls(NamedTuple):
    """`ends` has a row x0, y0, x1, y1 for each edge, and `passes` the share of power that it lets through.

    `polygon` numbers the polygon that lies on an edge's left, from 0, or is -1 for a piece of a line.
    """

    ends: Floats
    passes: Floats
    polygon: Ints


@kernel
def cast(
    walls: Walls, sites: Floats, points: Floats, radius: float, open_range: float, clearance: float
) -> tuple[Ints, Ints, Floats]:
    """Site j covers `reached[starts[j]:starts[j + 1]]`, where the walls pass the share `power` of the signal.

    A point is covered within `radius`, and within `open_range` times the root of that share. A site nearer
    than `clearance` to a wall covers nothing.
    """
    starts = np.zeros(len(sites) + 1, np.int64)
    reached, power = np.empty(len(sites) * len(points), np.int32), np.empty(len(sites) * len(points), np.float32)
    reach, count = min(radius, open_range), 0
    relevant = _between(walls.ends, sites, points, clearance + TOUCH_M)
    sectors, edges = min(32 + len(points) // 8, 32 + 8 * len(relevant), 4096), np.empty((len(relevant), 6))
    for site in range(len(sites)):
        x, y = sites[site, 0], sites[site, 1]
        facing = _facing(walls, relevant, x, y, reach + clearance, clearance, edges)
        first, members = _by_sector(edges, max(facing, 0), sectors)
        horizon = _horizon(edges, max(facing, 0), sectors)
        for point in range(len(points) if facing >= 0 else 0):
            px, py = points[point, 0] - x, points[point, 1] - y
            far = px * px + py * py
            if far > reach * reach:
                continue
            sector = min(int(_turn(px, py) * sectors), sectors - 1)
            if far > horizon[sector]:
                continue
            share, least, slack = 1.0, max(far / open_range**2, 1e-30), TOUCH_M * (abs(px) + abs(py))
            for member in range(first[sector], first[sector + 1]):
                e = members[member]
                if far >= edges[e, 4]:
                    ax, ay, bx, by, passes = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3], edges[e, 5]
                    beyond = (bx - ax) * (py - ay) - (by - ay) * (px - ax) <= TOUCH_M * (abs(bx - ax) + abs(by - ay))
                    # One end of a lossy edge is open, so that a path through a joint pays once.
                    if beyond and ax * py - ay * px >= -slack and px * by - py * bx > (slack if passes else -slack):
                        share *= passes
                        if share < least:
                            break
            if share >= least:
                reached[count], power[count] = point, share
                count += 1
        starts[site + 1] = count
    return starts, reached[:count], power[:count]


@kernel
def _between(ends: Floats, sites: Floats, points: Floats, margin: float) -> Ints:
    """The edges that meet the box around all sites and points."""
    x0, y0, x1, y1 = np.inf, np.inf, -np.inf, -np.inf
    for places in (sites, points):
        for row in range(len(places)):
            x, y = places[row, 0], places[row, 1]
            x0, y0, x1, y1 = min(x0, x - margin), min(y0, y - margin), max(x1, x + margin), max(y1, y + margin)
    found, count = np.empty(len(ends), np.int64), 0
    for e in range(len(ends)):
        ax, ay, bx, by = ends[e, 0], ends[e, 1], ends[e, 2], ends[e, 3]
        found[count] = e
        count += (max(ax, bx) >= x0) & (min(ax, bx) <= x1) & (max(ay, by) >= y0) & (min(ay, by) <= y1)
    return found[:count]


@kernel
def _facing(walls: Walls, relevant: Ints, x: float, y: float, reach: float, clearance: float, edges: Floats) -> int:
    """Fills `edges` with those that cost a path from (x, y): their ends, anticlockwise about it, their squared
    distance and what they pass. Gives their number, or -1 if the site cannot work there.

    A path pays on leaving a polygon that holds the site, and on entering any other.
    """
    ends, holds, count = walls.ends, _holders(walls, x, y), 0
    for e in relevant:
        ax, ay, bx, by = ends[e, 0] - x, ends[e, 1] - y, ends[e, 2] - x, ends[e, 3] - y
        left, polygon = ax * by - ay * bx > 0, walls.polygon[e]
        if polygon >= 0 and left != (holds[polygon] > 0):
            if holds[polygon] > 1 and (clearance > 0 or walls.passes[e] == 0):
                return -1
            continue
        gap = _squared_gap(ax, ay, bx, by)
        if gap < clearance**2 or (gap <= TOUCH_M**2 and walls.passes[e] == 0):
            return -1
        if TOUCH_M**2 < gap <= reach * reach:
            if not left:
                ax, ay, bx, by = bx, by, ax, ay
            edges[count, 0], edges[count, 1], edges[count, 2], edges[count, 3] = ax, ay, bx, by
            edges[count, 4], edges[count, 5] = (math.sqrt(gap) - TOUCH_M) ** 2, walls.passes[e]
            count += 1
    return count


@kernel
def _holders(walls: Walls, x: float, y: float) -> Array:
    """For each polygon: 0 if (x, y) is outside it, 1 if inside, and more if on its edge."""
    ends, holds = walls.ends, np.zeros(len(walls.ends) // 3 + 1, np.uint8)
    for e in range(len(ends)):
        ay, by = ends[e, 1] - y, ends[e, 3] - y
        if (min(ay, by) <= TOUCH_M) & (max(ay, by) >= -TOUCH_M) and walls.polygon[e] >= 0:
            ax, bx = ends[e, 0] - x, ends[e, 2] - x
            if _squared_gap(ax, ay, bx, by) <= TOUCH_M**2:
                holds[walls.polygon[e]] |= 2
            elif (ay > 0) != (by > 0) and (ax * by - ay * bx > 0) == (by > ay):
                holds[walls.polygon[e]] ^= 1
    return holds


@kernel
def _by_sector(edges: Floats, count: int, sectors: int) -> tuple[Ints, Ints]:
    """Sector s meets the edges `members[first[s]:first[s + 1]]`."""
    spans, first = np.empty((count, 2), np.int64), np.zeros(sectors + 2, np.int64)
    for e in range(count):
        start, end = _arc(edges, e)
        spans[e, 0], spans[e, 1] = math.floor((start - 1e-6) * sectors), math.floor((end + 1e-6) * sectors) + 1
        for sector in range(spans[e, 0], spans[e, 1]):
            first[_wrapped(sector, sectors) + 2] += 1
    for sector in range(sectors):
        first[sector + 2] += first[sector + 1]
    members = np.empty(first[-1], np.int32)
    for e in range(count):
        for sector in range(spans[e, 0], spans[e, 1]):
            slot = _wrapped(sector, sectors) + 1
            members[first[slot]] = e
            first[slot] += 1
    return first, members


@kernel
def _horizon(edges: Floats, count: int, sectors: int) -> Floats:
    """For each sector, a squared distance beyond which one opaque edge hides all of it."""
    horizon = np.full(sectors, np.inf)
    for e in range(count):
        if edges[e, 5] == 0:
            start, end = _arc(edges, e)
            far = max(edges[e, 0] ** 2 + edges[e, 1] ** 2, edges[e, 2] ** 2 + edges[e, 3] ** 2)
            for sector in range(math.floor(start * sectors) + 1, math.floor(end * sectors)):
                horizon[_wrapped(sector, sectors)] = min(horizon[_wrapped(sector, sectors)], far)
    return horizon


@kernel
def _arc(edges: Floats, e: int) -> tuple[float, float]:
    """The turns at which an edge starts and ends; the end is above 1 if the edge lies across east."""
    start, end = _turn(edges[e, 0], edges[e, 1]), _turn(edges[e, 2], edges[e, 3])
    return start, end + (end < start - 0.25)


@kernel
def _wrapped(sector: int, sectors: int) -> int:
    return sector + sectors * ((sector < 0) - (sector >= sectors))


@kernel
def _turn(x: float, y: float) -> float:
    """Grows from 0 to 1 with the angle from east, at the price of one division."""
    slope = x / (abs(x) + abs(y) + 1e-300)
    return (1 - slope) / 4 if y >= 0 else (3 + slope) / 4


@kernel
def _squared_gap(ax: float, ay: float, bx: float, by: float) -> float:
    """From the origin to a segment."""
    dx, dy = bx - ax, by - ay
    along = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy), 0.0), 1.0)
    return (ax + along * dx) ** 2 + (ay + along * dy) ** 2
