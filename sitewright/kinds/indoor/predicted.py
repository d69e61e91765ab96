"""Scenarios with a trained surrogate in place of a floor plan. It predicts single sites; their union is unknown."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from sitewright.analysis.bootstrap import Sample
from sitewright.arrays import Floats, Json
from sitewright.errors import InputError, within
from sitewright.geo.frame import Frame
from sitewright.kinds.indoor.build import on_floor
from sitewright.kinds.indoor.evaluate import crowding
from sitewright.kinds.indoor.floor.drawing import BLANK
from sitewright.kinds.indoor.problem import Indoor
from sitewright.model.common import read_frame
from sitewright.model.plan import Evaluation, Sites
from sitewright.model.sources import Sources, into_frame
from sitewright.surrogates import Surrogate, load_surrogate

_UNKNOWN_UNION = (
    "The surrogate predicts single sites, so their union is unknown: 'predicted_sum' counts overlap more than once, "
    "and is an estimate, not an exact figure."
)
_NORTH, _EAST = ("y", "north", "lat"), ("x", "east", "lon")


def build(fields: Json, sources: Sources) -> Indoor:
    """The area defaults to the range of the surrogate's training data."""
    with within("/surrogate"):
        surrogate = load_surrogate(sources.surrogate(fields["surrogate"]))
        if len(surrogate.inputs) != 2:
            raise InputError(f"Needs a surrogate of a site's x and y alone, but its inputs are {surrogate.inputs}.")
    crs = surrogate.ground.crs if surrogate.ground else None
    frame = Frame(crs) if crs and "crs" not in fields else read_frame(fields, sources)
    with within("/surrogate"):
        trained = _trained_on(surrogate, crs, frame)
    warnings = [_UNKNOWN_UNION]
    if "demand" in fields:
        warnings.append("'demand' plays no part, as the surrogate's own table decided what coverage means.")
    if not fields["beta"]:
        warnings.append("With 'beta' 0 nothing keeps the sites apart, so they crowd on the best place. Try 1.")
    problem = on_floor(fields, replace(BLANK, outline=trained), frame, sources, warnings)
    if not trained.buffer(0.05 * trained.length / 4).covers(problem.scene.region.area):
        beyond = "The area reaches well beyond the surrogate's training data, where its predictions mean little."
        problem = replace(problem, scene=replace(problem.scene, warnings=(*problem.scene.warnings, beyond)))
    return replace(problem, surrogate=surrogate)


def predicted(problem: Indoor, xy: Floats) -> Floats:
    """What the surrogate says of a site at each place on the plane."""
    surrogate = problem.surrogate
    assert surrogate is not None
    places = problem.plane.unproject(xy)
    if not len(places):
        return np.empty(0)
    if surrogate.ground is None:
        return surrogate.model.mean(places[:, _axes(surrogate)])
    inputs = problem.scene.frame.to_crs(places, surrogate.ground.crs)[:, _axes(surrogate)]
    return surrogate.model.mean(surrogate.ground.in_metres(inputs))


def evaluate(problem: Indoor, sites: Sites) -> Evaluation:
    single = predicted(problem, np.vstack([problem.plane.project(sites.xy), problem.existing]))
    unknown = np.zeros(len(problem.points))
    return Evaluation(
        {"predicted_sum": float(single.sum())}, unknown, {"share": single}, warnings=crowding(problem, sites)
    )


def resample(problem: Indoor, sites: Sites, evaluation: Evaluation, settings: Mapping[str, Any]) -> Sample:
    raise InputError("A scenario with a 'surrogate' has no demand to resample, so it has no intervals.", "/bootstrap")


def _axes(surrogate: Surrogate) -> list[int]:
    """Where x and y are among the inputs. Swapping undoes itself, so this also turns x, y into the inputs."""
    if surrogate.ground:
        return surrogate.ground.axes
    first, second = (name.strip().lower() for name in surrogate.inputs)
    return [1, 0] if first.startswith(_NORTH) and second.startswith(_EAST) else [0, 1]


def _trained_on(surrogate: Surrogate, crs: str | None, frame: Frame) -> shapely.Geometry:
    box = shapely.box(*np.array(surrogate.ranges)[_axes(surrogate)].T.ravel())
    if not box.area:
        raise InputError("The surrogate's training places lie on one line, so it says nothing about a floor.")
    return shapely.transform(box, lambda xy: into_frame(xy, crs, frame))
