"""What a map of a plan shows, in map units. The PNG export and the web page both draw from this."""

from dataclasses import dataclass

import numpy as np
import shapely

from sitewright.arrays import Floats, Ints, Json
from sitewright.exports.chosen import Chosen
from sitewright.exports.projection import Projection
from sitewright.exports.site_tables import backhaul_links, gateways
from sitewright.geo.region import outline
from sitewright.kinds.kind import Backdrop

_MOST_CANDIDATES = 3_000


@dataclass(frozen=True)
class Drawing:
    """`ranges` is 0 for a site with no circle. Arrow i leaves site `arrow_sites[i]` on `headings[i]`.

    `outlines` holds lines under `walls`, and rings, holes wound the other way, under `obstacles`, `area` and
    `keep_out`. `links` has the two ends of each backhaul link. `bounds` is the lower and the upper corner of what
    matters.
    """

    projection: Projection
    backdrop: Backdrop
    demand: Floats
    candidates: Floats
    sites: Floats
    ranges: Floats
    arrow_sites: Ints
    headings: Floats
    outlines: dict[str, list[Floats]]
    links: Floats
    gateways: Floats
    bounds: Floats


def draw(plan: Chosen) -> Drawing:
    scene, projection = plan.scene, Projection.of(plan.scene)
    backdrop = plan.scenario.kind.backdrop(plan.problem)
    demand, sites = projection.project(scene.demand.xy), projection.project(plan.xy)
    candidates = scene.candidates
    few = candidates.xy if candidates is not None and len(candidates) <= _MOST_CANDIDATES else np.empty((0, 2))
    ranges = np.array([site.get("range_m") or 0.0 for site in plan.sites]) / projection.metres_a_unit(sites[:, 1])
    arrows = np.array([(row, a) for row, site in enumerate(plan.sites) for a in _azimuths(site)]).reshape(-1, 2)
    rows = arrows[:, 0].astype(int)
    gates = projection.project(np.array(list(gateways(plan).values())).reshape(-1, 2))
    return Drawing(
        projection=projection,
        backdrop=backdrop,
        demand=demand,
        candidates=projection.project(few),
        sites=sites,
        ranges=ranges,
        arrow_sites=rows,
        headings=projection.headings(plan.xy[rows], arrows[:, 1]),
        outlines=_outlines(plan, backdrop, projection),
        links=projection.project(backhaul_links(plan)[0].reshape(-1, 2)).reshape(-1, 2, 2),
        gateways=gates,
        bounds=_bounds(np.vstack([demand, gates]), sites, ranges),
    )


def _azimuths(site: Json) -> list[float]:
    sectors = site.get("sectors")
    aims = [sector.get("azimuth_deg") for sector in (sectors if isinstance(sectors, list) else [site])]
    return [angle for aim in aims for angle in (aim if isinstance(aim, list) else [aim]) if angle is not None]


def _outlines(plan: Chosen, backdrop: Backdrop, projection: Projection) -> dict[str, list[Floats]]:
    region = plan.scene.region
    parts = shapely.get_parts(shapely.get_parts(np.array(list(backdrop.shapes), dtype=object)))
    shapes = {"walls": parts[shapely.get_dimensions(parts) == 1], "obstacles": _rings(parts)}
    for name, shape in (("area", region.area), ("keep_out", region.keep_out)):
        shapes[name] = _rings(shapely.get_parts(shapely.get_parts([] if shape is None else outline(shape))))
    return {name: vertices(lines, projection) for name, lines in shapes.items()}


def _rings(parts: np.ndarray) -> np.ndarray:
    return shapely.get_rings(shapely.orient_polygons(parts.astype(object)))


def vertices(lines: np.ndarray, projection: Projection) -> list[Floats]:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    return np.split(projection.project(xy), np.flatnonzero(np.diff(line)) + 1) if len(xy) else []


def _bounds(demand: Floats, sites: Floats, ranges: Floats) -> Floats:
    """Demand and sites, and the circles unless they dwarf the rest."""
    points = np.vstack([demand, sites])
    span = np.ptp(points, axis=0).max() or 10 * ranges.max(initial=0) or 100.0
    reach = np.minimum(ranges, span / 8)[:, None]
    points = np.vstack([points, sites - reach, sites + reach])
    return np.array([points.min(axis=0) - span / 40, points.max(axis=0) + span / 40])
