"""A calibration as the evaluator and the solver use it, and the step that fits it or finds it stored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.geo.terrain import X, Z
from sitewright.kinds.kind import Fitted
from sitewright.kinds.radio.calibration.measurements import Measurements
from sitewright.kinds.radio.calibration.terms import ANTENNA, CLASSES, HEIGHT, OFFSET, SLOPE, Terms
from sitewright.kinds.radio.cells import labels
from sitewright.kinds.radio.paths import paths_between
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sectors import antenna_losses
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.model.ids import ids_or
from sitewright.search.context import Search
from sitewright.search.stop import Stop
from sitewright.surrogates import reuse_or_train
from sitewright.surrogates.calibration import Calibration
from sitewright.surrogates.calibration.fitting import calibrate
from sitewright.surrogates.calibration.readings import Readings, at_floor

_METHOD = "calibration 1"
# An antenna this near to a measured one, in place and height, has the same paths.
_SAME_M = 1.0


def fit(problem: Radio, search: Search) -> Fitted[Radio]:
    if (given := problem.measurements) is None:
        return Fitted(problem)
    paths = paths_between(given.stations, given.receivers, given.station, np.arange(len(given.station)))
    terms, mast = Terms.around(problem.path_loss, paths), labels(*given.stations.xy.T, given.stations.height_m)
    xy = problem.scene.frame.to_space(given.receivers.xy)
    ground = Ground.under(xy)
    off_axis_db = antenna_losses(problem, given.stations, given.receivers, given.station, paths.point)
    allowed_db = given.stations.eirp_dbm[given.station] - off_axis_db - given.level_dbm

    def train() -> Calibration:
        loss_db, columns = terms.of(paths)
        columns[:, ANTENNA] = off_axis_db
        floored = at_floor(given.level_dbm, given.station)
        readings = Readings(allowed_db - loss_db, columns, ground.of(xy), given.station, mast[given.station], *floored)
        return calibrate(readings, *terms.priors)

    recipe = [_METHOD, problem.path_loss.fingerprint, given.stations.xy, given.stations.height_m, given.station]
    recipe += [given.receivers.xy, given.receivers.height_m, given.level_dbm, allowed_db, off_axis_db]
    # A calibration is of no use unless it is whole, so only a cancel ends it.
    calibration, entry = reuse_or_train(replace(search, stop=Stop()), recipe, train, Calibration.from_bytes)
    correction = Calibrated(calibration, terms, ground, given, mast, _measured_rows(problem, given), entry["id"])
    antennas = problem.antennas.scaled(1 + calibration.trend.coefficients[ANTENNA])
    report = calibration.report | {"left_out": given.left_out, "surrogate": entry["id"]}
    floored = (
        f"{report['floored']:,} readings lie at a noise floor, and are taken to say only that the level is no higher."
    )
    fitted = replace(problem, correction=correction, antennas=antennas)
    return Fitted(fitted, {"calibration": report}, [entry], [floored] * bool(report["floored"]))


@dataclass(frozen=True)
class Ground:
    """Level metres about the readings, whatever the scenario's demand."""

    centre: Floats
    axes: Floats

    @classmethod
    def under(cls, space: Floats) -> "Ground":
        centre = space.mean(axis=0)
        if not space[:, 2].any():
            return cls(centre, np.eye(3, 2))
        east = np.cross([0, 0, 1], centre)
        axes = np.column_stack([east, np.cross(centre, east)])
        return cls(centre, axes / np.linalg.norm(axes, axis=0))

    def of(self, space: Floats) -> Floats:
        return (space - self.centre) @ self.axes


@dataclass(frozen=True, eq=False)
class Calibrated:
    """`mast` is that of each measured station, and `sector_of_row` the measured station for each `Stations.row`."""

    calibration: Calibration
    terms: Terms
    ground: Ground
    measured: Measurements
    mast: Ints
    sector_of_row: Ints
    id: str

    @property
    def most_sigma_db(self) -> float:
        return max(self.calibration.errors.new_db, self.calibration.errors.measured_db)

    def corrected(
        self, problem: Radio, stations: Stations, receivers: Receivers, station: Ints, point: Ints, most_db: Floats
    ) -> tuple[Floats, Floats]:
        paths, (loss_db, sigma_db) = (
            paths_between(stations, receivers, station, point),
            np.full((2, len(point)), np.inf),
        )
        mast, metres = self.masts(stations)[station], problem.path_loss.metres(paths)
        floor_db = problem.path_loss.least_db(paths) + self._least_excess(metres, mast >= 0)
        rows = np.flatnonzero(floor_db <= most_db)
        model_db, terms = self.terms.of(paths[rows], self.rising)
        xy = self.places(receivers)[point[rows]]
        excess_db, sigma_db[rows] = self.calibration.predict(
            terms, xy, mast[rows], self.sector_of_row[stations.row][station[rows]]
        )
        loss_db[rows] = model_db + excess_db
        return loss_db, sigma_db

    def range_m(self, problem: Radio, most_db: float, tx_m: Floats, rx_m: Floats) -> float:
        return problem.path_loss.range_m(most_db, tx_m, rx_m, lambda metres: self._least_excess(metres, np.True_))

    def gain_db(self, stations: Stations) -> Floats:
        return -np.append(self.calibration.trend.by_sector, 0.0)[self.sector_of_row[stations.row]]

    def own_paths(self, stations: Stations) -> Ints:
        return self.sector_of_row[stations.row] * ("sector" in self.calibration.fields)

    def masts(self, stations: Stations) -> Ints:
        """The measured mast that each is, or -1."""
        return np.append(self.mast, -1)[self._tree.query(_antennas(stations), distance_upper_bound=_SAME_M)[1]]

    def places(self, receivers: Receivers) -> Floats:
        return self.ground.of(receivers.places[:, X : Z + 1])

    @property
    def rising(self) -> bool:
        return bool(self.calibration.trend.coefficients[SLOPE] > 0)

    def _least_excess(self, metres: Floats, measured: np.ndarray | np.bool_) -> Floats:
        """Whatever the path and the place. Kriging is taken not to overshoot the cells that it is made from."""
        trend, fields = self.calibration.trend, self.calibration.fields
        decades, dips = (
            self.terms.distance(metres, self.rising),
            {scope: min(f.cells[:, 3].min(), 0) for scope, f in fields.items()},
        )
        least = trend.coefficients[OFFSET] + trend.coefficients[SLOPE] * decades + dips.pop("all", 0)
        least += (trend.coefficients[HEIGHT] * self.terms.spans[:, 1]).min() + trend.coefficients[CLASSES:].min(
            initial=0
        )
        own = trend.by_mast[:, 0].min() + sum(dips.values()) - np.abs(trend.by_mast[:, 1]).max() * np.abs(decades)
        return least + measured * np.minimum(own, 0)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(_antennas(self.measured.stations))


def _antennas(stations: Stations) -> Floats:
    return np.column_stack([stations.places[:, X : Z + 1], stations.height_m])


def _measured_rows(problem: Radio, given: Measurements) -> Ints:
    """An existing row is the measured station at its place that has its id, or else its aim."""
    built, measured = problem.existing, given.stations
    found = np.full(len(problem.scene.candidates or ()) + len(built) + 1, -1)
    near, ids = (
        KDTree(_antennas(measured)).query_ball_point(_antennas(built), _SAME_M),
        ids_or(problem.scene.existing, "e"),
    )
    for row, others in enumerate(near):
        named = [other for other in others if given.ids[other] == ids[row]]
        aimed = [other for other in others if measured.aims[other, 0, 0] == built.aims[row, 0, 0]]
        found[built.row[row]] = (named or aimed or [-1])[0]
    return found
