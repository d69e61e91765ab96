"""Reads a radio scenario's fields and files into a problem."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Json
from sitewright.cache import digest
from sitewright.errors import InputError, within
from sitewright.kinds.radio.antenna import Antennas, read_antennas
from sitewright.kinds.radio.calibration.measurements import read_measurements
from sitewright.kinds.radio.cells import cells_of
from sitewright.kinds.radio.columns import AIMS, aim_warnings, heights, read_stations
from sitewright.kinds.radio.link_budget import LinkBudget, read_link_budget, with_preset
from sitewright.kinds.radio.mast_options import read_mast_options
from sitewright.kinds.radio.problem import Radio, Table
from sitewright.kinds.radio.retune import read_retune, retune_warnings
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.model.common import read_scene
from sitewright.model.links import read_links
from sitewright.model.network import with_rules
from sitewright.model.path_loss import read_path_loss
from sitewright.model.points import Points, points_at
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources
from sitewright.model.terrain import on_terrain, z_warnings
from sitewright.propagation.path_loss import PathLoss
from sitewright.search.interference.sinr import SinrRule


def build(fields: Json, sources: Sources) -> Radio:
    warnings: list[str] = []
    given = with_preset(fields)
    antennas = read_antennas(given, sources, warnings)
    budget = read_link_budget(fields, antennas.patterns[0], warnings)
    scene = read_scene(fields, sources, _columns_in_use(fields, antennas))
    path_loss = read_path_loss(given, scene.frame, sources, warnings)
    scene = with_rules(on_terrain(scene, path_loss.terrain, fields, warnings), fields, sources, path_loss.hilly)
    sets = _point_sets(scene, fields, warnings)
    with within("/demand"):
        receivers = _receivers(sets["demand"], path_loss, budget)
    listed, existing, gateways = _stations(scene, sets, path_loss, budget, antennas)
    problem = Radio(
        scene,
        budget,
        path_loss,
        antennas,
        receivers,
        listed,
        existing,
        gateways,
        SinrRule(budget.threshold_dbm, budget.noise_dbm, fields.get("min_sinr_db", -np.inf), fields.get("load", 1.0)),
        table=_table(fields["links"], scene, sources, warnings) if "links" in fields else None,
        channels=fields.get("channels"),
        retune=read_retune(fields["retune"]) if "retune" in fields else None,
        mast_options=read_mast_options(fields["mast_options"]) if "mast_options" in fields else None,
    )
    _check(problem)
    if "measurements" in fields:
        with within("/measurements"):
            problem = replace(
                problem, measurements=read_measurements(fields["measurements"], problem, sources, warnings)
            )
    warnings += [*aim_warnings(sets["existing"], existing, antennas), *retune_warnings(problem)]
    warnings += [*path_loss.cover_warnings(receivers.places), *_repeats(problem), *_idle(problem, fields)]
    return replace(problem, scene=replace(scene, warnings=(*scene.warnings, *warnings)))


def _columns_in_use(fields: Json, antennas: Antennas) -> dict[str, set[str]]:
    height = {"height_m", "z"} if "terrain" in fields else {"height_m"}
    site = height | {"eirp_dbm", "power_dbm", "capacity"}
    new = set(site)
    for overruled, columns in ("height_m", height), ("eirp_dbm", {"eirp_dbm", "power_dbm"}):
        new -= columns if all(overruled in option for option in fields.get("mast_options", [{}])) else set()
    built = site | {"channel"} | set(AIMS if any(antennas.patterns) else ())
    built |= {column for column, field in (("antenna", "antennas"), ("locked", "retune")) if field in fields}
    pinned = new | set(AIMS if antennas.patterns[0] else ())
    return {
        "demand": height | {"redundancy"},
        "candidates": new,
        "pinned": pinned,
        "existing": built,
    }


def _point_sets(scene: Scene, fields: Json, warnings: list[str]) -> dict[str, Points]:
    rule, nothing = scene.rules.backhaul, points_at(np.empty((0, 2)))
    sets = {name: getattr(scene, name) or nothing for name in ("demand", "candidates", "pinned", "existing")}
    sets["backhaul/gateways"] = nothing if rule is None else rule.outside
    for name, points in sets.items():
        warnings += z_warnings(points, name, "receiver_height_m" if name == "demand" else "height_m", fields)
        if np.isfinite(points.setting("eirp_dbm") + points.setting("power_dbm")).any():
            warnings.append(f"Where {name!r} has both 'eirp_dbm' and 'power_dbm', only 'eirp_dbm' counts.")
    return sets


def _receivers(demand: Points, path_loss: PathLoss, budget: LinkBudget) -> Receivers:
    height_m = heights(demand, path_loss, budget.receiver_height_m)
    range_m = path_loss.range_m(budget.eirp_dbm - budget.threshold_dbm, np.array([budget.height_m]), height_m)
    return Receivers(
        path_loss, demand.xy, height_m, np.arange(len(demand)), range_m, (digest(demand.xy, height_m), len(demand))
    )


def _stations(
    scene: Scene, sets: dict[str, Points], path_loss: PathLoss, budget: LinkBudget, antennas: Antennas
) -> tuple[Stations, Stations, Stations]:
    """The candidates or else the pinned sites, the existing sites, and the other gateways."""
    read = {}
    for name in ("pinned", "candidates", "existing", "backhaul/gateways"):
        with within(f"/{name}"):
            read[name] = read_stations(sets[name], path_loss, budget, antennas)
    aimed = np.isfinite(sets["pinned"].setting("azimuth_deg")) | (
        sets["pinned"].extras.get("sectors", np.array("")) != ""
    )
    if read["pinned"].aims.shape[1] != antennas.sectors:
        raise InputError("Give a row for each site, not for each sector.", "/pinned")
    listed, first = replace(read["pinned"], locked=aimed), len(read["candidates"])
    if scene.candidates is not None:
        rows = np.arange(first)
        rows[scene.pinned_rows] = first + np.arange(len(listed))
        listed = replace((read["candidates"] + listed)[rows], row=np.arange(first))
    return listed, replace(read["existing"], row=first + np.arange(len(scene.existing))), read["backhaul/gateways"]


def _table(spec: Mapping[str, Any], scene: Scene, sources: Sources, warnings: list[str]) -> Table:
    with within("/links"):
        links = read_links(spec, "loss_db", scene, sources)
    first = len(scene.candidates or ())
    shape, pairs = (first + len(scene.existing) + 1, len(scene.demand)), (links.site, links.demand)
    losses = csr_array((links.value, pairs), shape=shape)
    if losses.nnz < len(links.value):
        listed, times = np.unique(np.column_stack(pairs), axis=0, return_counts=True)
        name = str(scene.demand.names()[listed[times.argmax(), 1]])
        raise InputError(f"Demand {name!r} is listed twice for one site. Give one loss a pair.", "/links")
    if silent := np.sum(np.diff(losses.indptr)[first:-1] == 0):
        warnings.append(f"{silent} existing sites have no row in 'links' under their id, so they cover nothing.")
    return Table(losses, None if links.sigma_db is None else csr_array((links.sigma_db, pairs), shape=shape))


def _check(problem: Radio) -> None:
    scene, options = problem.scene, problem.mast_options
    if problem.retune is not None and not len(scene.existing):
        raise InputError("Needs 'existing', the sectors to retune.", "/retune")
    if options is not None and problem.table is not None and np.isfinite(options.height_m).any():
        raise InputError(
            "The losses in 'links' are for one height, so options can differ only in power.", "/mast_options"
        )
    if options is not None and scene.goal.budget is not None:
        least = scene.pinned.cost.sum() + len(scene.pinned) * options.cost.min()
        if least > scene.goal.budget * (1 + 1e-12):
            message = f"With the cheapest mast they cost {least:g}, more than the budget of {scene.goal.budget:g}."
            raise InputError(message, "/pinned")
    rule = scene.rules.backhaul
    if rule is not None and problem.path_loss.hilly and not (rule.frequency_mhz or problem.path_loss.mhz):
        raise InputError("Is needed for the Fresnel zone over terrain.", "/backhaul/frequency_mhz")


def _repeats(problem: Radio) -> Iterator[str]:
    cells = cells_of(problem, problem.existing)
    if repeats := len(cells) - len(np.unique(cells.beam)):
        yield (
            f"{repeats:,} of the {len(cells):,} existing sectors repeat another's place, aim and channel, as when a "
            "mast is listed once for each band. Each such group counts as one, with its strongest signal."
        )


def _idle(problem: Radio, fields: Json) -> Iterator[str]:
    if "reliability" in fields and not problem.most_sigma_db and "measurements" not in fields:
        yield "'reliability' has no effect without 'shadowing_db' or 'measurements'."
    if (problem.channels or 1) > 1 and not problem.interferes:
        yield "Without 'min_sinr_db', channels do not bear on coverage, so they are not planned."
    if "antennas" in fields and not problem.existing.antenna.any():
        yield "'antennas' has no effect, as no row of 'existing' names one in a column 'antenna'."
    if problem.channels is not None and (beyond := np.sum(problem.existing.channel > problem.channels)):
        yield f"{beyond:,} existing sectors are on channels beyond {problem.channels}, which no other sector can take."
