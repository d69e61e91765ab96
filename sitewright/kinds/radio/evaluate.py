"""The exact evaluator. It traces the plan's own paths, and takes nothing from a solver."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.geo.terrain import GROUND
from sitewright.kinds.network_figures import under_rules
from sitewright.kinds.radio.cells import Cells, cells_of
from sitewright.kinds.radio.coverage import Coverage, Misses, coverage_of
from sitewright.kinds.radio.network import on_air, plan_network
from sitewright.kinds.radio.paths import paths_between
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.reception import Reception
from sitewright.kinds.radio.retune import changes, retune_breaches, was
from sitewright.kinds.radio.sites import off_options, plan_stations, site_settings, station_costs
from sitewright.kinds.radio.stations import Stations
from sitewright.model.ids import site_ids
from sitewright.model.network import has_rules
from sitewright.model.plan import Evaluation, Sites, coverage_metrics
from sitewright.search.interference.sinr import sinr_metrics
from sitewright.search.network.rules import Network
from sitewright.search.network.score import Service


def evaluate(problem: Radio, sites: Sites) -> Evaluation:
    """A point is covered with the chance 1 - product over masts of (1 - Phi((level - threshold) / sigma)).

    With `min_sinr_db`, that is 0 where the median SINR falls short. The network rules then apply to what is left.
    """
    scene, new, size = problem.scene, len(sites), len(problem.receivers)
    stations, cells = transmitting(problem, sites)
    reception = Reception(problem, stations, cells, problem.receivers)
    coverage, clear = coverage_of(problem, stations, cells, new, problem.receivers), reception.clear()
    by_station, by_mast = coverage.by_station.only(clear), coverage.by_mast.only(clear)
    served, columns = by_mast.chance(size), _shares(by_station, by_mast, len(stations), scene.demand.weight)
    plain = Evaluation(coverage_metrics(scene, served), served, columns, by_mast.best(size), reception)
    reach = by_mast if problem.by_chance else by_station
    ruled = under_rules(scene, sites, plain, _network(problem, stations[:new], reach))
    before = (
        _before(problem, stations, cells, new, coverage) if new and len(problem.existing) else ruled.served * (not new)
    )
    assert ruled.serving is not None
    return replace(
        ruled,
        metrics={
            **ruled.metrics,
            **_added(problem, before, ruled.served),
            **_more_metrics(problem, stations, reception),
        },
        site_columns={**ruled.site_columns, **_details(problem, stations, new, ruled.serving, ruled.served)},
        warnings=[
            *ruled.warnings,
            *_range_warnings(problem, stations, ruled.serving, ruled.served),
            *_idle(problem, sites),
        ],
        breaches=[*ruled.breaches, *_breaches(problem, sites, stations)],
    )


def transmitting(problem: Radio, sites: Sites) -> tuple[Stations, Cells]:
    """All the plan's stations, and the distinct sectors of those that are on the air."""
    stations = plan_stations(problem, sites)
    cells = cells_of(problem, stations)
    return stations, cells[on_air(problem, stations[: len(sites)])[cells.station]].distinct(len(sites))


def _network(problem: Radio, new: Stations, reach: Misses) -> Network:
    chances = reach.matrix(len(new) + len(problem.existing), len(problem.receivers))
    chances.data = -np.expm1(chances.data)
    return plan_network(problem, new, chances)


def _before(problem: Radio, stations: Stations, cells: Cells, new: int, coverage: Coverage) -> Floats:
    """What the existing sites would serve with no new ones to help or to interfere."""
    clear = Reception(problem, stations, cells[cells.station >= new], problem.receivers).clear()
    if not has_rules(problem.scene):
        return coverage.built.only(clear).chance(len(clear))
    reach = coverage.by_station.only(clear)
    service = Service(_network(problem, stations[:new], reach))
    service.stand(np.arange(len(service.serving)) >= new)
    return service.served()


def _added(problem: Radio, before: Floats, served: Floats) -> dict[str, float]:
    weight, total = problem.scene.demand.weight, problem.scene.total_weight
    added = float(weight @ (served - before))
    return {"existing_coverage": float(weight @ before) / total, "added_coverage": added / total, "added_weight": added}


def _more_metrics(problem: Radio, stations: Stations, reception: Reception) -> dict[str, float]:
    new, metrics = len(stations) - len(problem.existing), {}
    if problem.mast_options is not None:
        metrics["cost"] = float(station_costs(problem, stations[:new]).sum())
    if problem.interferes or problem.retune is not None or problem.channels is not None:
        metrics["changes"] = changes(problem, stations[new:])
        metrics |= sinr_metrics(reception["sinr_db"], problem.scene.demand.weight)
    return metrics


def _shares(by_station: Misses, by_mast: Misses, stations: int, weight: Floats) -> dict[str, Array]:
    """What each site covers on its own, and what the plan would lose with its mast, where it is the strongest."""
    others = np.exp(by_mast.total(len(weight))[by_mast.point] - by_mast.log)
    covered = np.bincount(by_station.station, weight[by_station.point] * -np.expm1(by_station.log), stations)
    unique = np.bincount(by_mast.station, weight[by_mast.point] * -np.expm1(by_mast.log) * others, stations)
    return {"covered_weight": covered.astype(float), "unique_weight": unique.astype(float)}


def _details(problem: Radio, stations: Stations, new: int, serving: Ints, served: Floats) -> dict[str, Array]:
    best = np.bincount(serving + 1, problem.scene.demand.weight * served, len(stations) + 1)[1:]
    columns: dict[str, Array] = {"share": best / problem.scene.total_weight}
    columns |= {"elevation_m": stations.places[:, GROUND]} if problem.path_loss.hilly else {}
    columns |= {} if problem.mast_options is None else {"cost": station_costs(problem, stations[:new])}
    columns |= site_settings(problem, stations) | problem.antennas.column(stations)
    return columns | ({} if problem.retune is None else {"was": np.append([None] * new, was(problem, stations[new:]))})


def _breaches(problem: Radio, sites: Sites, stations: Stations) -> Iterator[str]:
    new = stations[: len(sites)]
    faults = {
        "a height and power that none of 'mast_options' gives, and are costed at the dearest": off_options(
            problem, new
        ),
        f"a channel beyond the {problem.channels or 1} of 'channels'": np.flatnonzero(
            (new.channel > (problem.channels or 1)).any(axis=1)
        ),
    }
    faults |= {fault: len(new) + rows for fault, rows in retune_breaches(problem, stations[len(new) :]).items()}
    for fault, rows in faults.items():
        if len(rows):
            named = ", ".join(np.array(site_ids(problem.scene, sites))[rows[:10]]) + ", ..." * (len(rows) > 10)
            yield f"{len(rows)} of the sites have {fault}: {named}."


def _range_warnings(problem: Radio, stations: Stations, serving: Ints, served: Floats) -> Iterator[str]:
    if problem.table is None:
        model, covered = problem.path_loss, np.flatnonzero((serving >= 0) & (served >= 0.5))
        yield from model.setting_warnings(stations.height_m, problem.receivers.height_m)
        yield from model.distance_warnings(
            model.metres(paths_between(stations, problem.receivers, serving[covered], covered))
        )


def _idle(problem: Radio, sites: Sites) -> Iterator[str]:
    aims = (value for name in ("azimuth_deg", "tilt_deg", "sectors") for value in sites.settings.get(name, ()))
    if problem.pattern is None and any(isinstance(v, list) or (v is not None and np.isfinite(v)) for v in aims):
        yield "The sites' azimuths and tilts have no effect with an omni antenna."
    if problem.table is not None and sites.candidate is not None and (sites.candidate < 0).any():
        yield "Sites that are not candidates have no row in 'links', so they cover nothing."
