"""A scenario's path loss: one model, over its terrain and land cover."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from sitewright.arrays import Array, Floats, Ints, Json
from sitewright.geo.terrain import GROUND, PLACE_COLUMNS, Terrain, places_on
from sitewright.propagation.clutter import Clutter, LandCover, terminal_db
from sitewright.propagation.diffraction import Medium, effective_radius_km
from sitewright.propagation.itm import Itm, surface_impedance
from sitewright.propagation.itm.geometry import ROOM
from sitewright.propagation.itm.variability import CLIMATES, Quantile
from sitewright.propagation.models import MODELS, PROFILED, Model, free_space
from sitewright.propagation.p1812 import P1812
from sitewright.propagation.profiles import COARSE_STEP_M, FINE_STEP_M, MOST_STEPS, Surface, room_for
from sitewright.propagation.tracing import Batch, Paths, batch_of, itm_losses, p1812_losses, terrain_losses

__all__ = ["Parts", "PathLoss", "Paths"]

DELTA_N = 45.0
# The fitted formulas have the receiver's surroundings in them already.
WITH_TERMINAL = ("free_space", *PROFILED)
# The most that a model's loss can lie under free space, in rare weather.
_ENHANCEMENT_DB = {"p1812": 4.5, "itm": 12.0}
_SAMPLES_A_SLICE = 20_000_000
_P2108_MHZ = 30, 3000


class Parts(NamedTuple):
    """`diffraction_db` is median delta-Bullington over the bare ground, under any model. `clutter_db` is what clutter
    adds to `total_db`. `land_class` is the receiver's, an index into `PathLoss.class_names`."""

    total_db: Floats
    metres: Floats
    free_space_db: Floats
    diffraction_db: Floats
    clutter_db: Floats
    land_class: Ints


@dataclass(frozen=True, eq=False)
class PathLoss:
    """`settings` has the model's own fields, with their defaults. `hilly` is false with no terrain."""

    name: str
    mhz: float
    terrain: Terrain
    hilly: bool = True
    land_cover: LandCover | None = None
    settings: Json = field(default_factory=dict)

    @classmethod
    def over(cls, terrain: Terrain, mhz: float = 1000.0) -> Self:
        """Diffraction over bare ground."""
        return cls("terrain", mhz, terrain)

    def places(self, xy: Floats, pointer: str = "") -> Floats:
        """Rows of `Terrain.places`, and beside them the same on the land cover, with the class for the ground."""
        places, cover = self.terrain.places(xy, pointer), self.land_cover
        if cover is None:
            return places
        return np.hstack([places, places_on(self.terrain.frame, cover.locate, xy, cover.at(xy))])

    def land_class(self, places: Floats) -> Ints:
        return (
            places[:, PLACE_COLUMNS + GROUND].astype(np.int64) if self.land_cover else np.zeros(len(places), np.int64)
        )

    @property
    def class_names(self) -> list[str]:
        return [clutter.name for clutter in self._classes]

    def metres(self, paths: Paths) -> Floats:
        return self.batch(paths).metres

    def batch(self, paths: Paths) -> Batch:
        assert self.land_cover is None or paths.masts.shape[1] == paths.points.shape[1] > PLACE_COLUMNS
        return batch_of(paths, self.terrain.curvature)

    def loss(self, paths: Paths, most_db: Floats | None = None) -> Floats:
        """In dB. A loss that is proved to pass `most_db` may come back as infinity."""
        batch, most_db = self.batch(paths), np.full(len(paths), np.inf if most_db is None else most_db, float)
        if self.land_cover is None:
            return self._between(batch, most_db)
        classes = batch.points[batch.point, PLACE_COLUMNS + GROUND].astype(np.int64)
        height_m, extra_db, obstacles = (self._column(name)[classes] for name in ("height_m", "loss_db", "obstacles"))
        if self.name in WITH_TERMINAL:
            extra_db = extra_db + terminal_db(self.mhz / 1000, batch.rx_m, height_m, obstacles)
        if self.name in PROFILED:
            # P.2108 gives the loss from the clutter's top down to the receiver, so the path must end at that top.
            batch = batch._replace(rx_m=np.maximum(batch.rx_m, height_m))
        return self._between(batch, most_db - extra_db) + extra_db

    def parts(self, paths: Paths) -> Parts:
        total, batch = self.loss(paths), self.batch(paths)
        bare = replace(self, land_cover=None, settings=self.settings | {"clutter_m": 0.0})
        unclad = bare.loss(paths) if self.cluttered else total
        free, diffraction = self._free_db(batch), np.zeros(len(paths))
        if self.hilly or self.name in PROFILED:
            bent = unclad if self.name == "terrain" else replace(bare, name="terrain").loss(paths)
            diffraction = np.maximum(bent - free, 0)
        classes = self.land_class(batch.points)[batch.point]
        return Parts(total, batch.metres, free, diffraction, total - unclad, classes)

    @property
    def cluttered(self) -> bool:
        return self.land_cover is not None or self.settings.get("clutter_m", 0) > 0

    @property
    def paths_a_slice(self) -> int:
        """About as many paths as take a twentieth of a second at worst."""
        if self.name not in PROFILED:
            return _SAMPLES_A_SLICE // 20
        fine = self.surface.step_m == FINE_STEP_M
        return _SAMPLES_A_SLICE // (
            max(*self.terrain.heights.shape, MOST_STEPS * fine) + 500 * (self.name != "terrain") + 100
        )

    @cached_property
    def surface(self) -> Surface:
        class_m = np.array([self.settings.get("clutter_m", 0), *self._column("height_m")[1:]], np.float32)
        cells = self.land_cover.cells if self.land_cover else np.zeros((1, 1), np.uint8)
        # ITM needs equal steps, so only short ones put the clutter's edge in its place.
        fine = self.land_cover is not None or (self.name == "itm" and self.cluttered)
        return Surface(self.terrain.heights, cells, class_m, FINE_STEP_M if fine else COARSE_STEP_M)

    @cached_property
    def medium(self) -> Medium:
        vertical = self.settings.get("polarization") != "horizontal"
        return Medium(self.mhz / 1000, effective_radius_km(self.settings.get("delta_n", DELTA_N)), vertical)

    def range_m(
        self, most_db: float, tx_m: Floats, rx_m: Floats, more_db: Callable[[Floats], Floats] = np.zeros_like
    ) -> float:
        """A distance beyond which the loss, with `more_db` for each distance, passes `most_db` at these heights."""
        return self._model.range_m(most_db + self._most_gain_db, tx_m, rx_m, more_db)

    def least_db(self, paths: Paths) -> Floats:
        """A floor under each loss, which takes no profile."""
        batch = self.batch(paths)
        on_free_space = self.name in WITH_TERMINAL
        return (
            (self._free_db(batch) if on_free_space else self._between(batch, batch.metres)) - self._most_gain_db - 0.1
        )

    @property
    def _most_gain_db(self) -> float:
        return _ENHANCEMENT_DB.get(self.name, 0.0) - self._column("loss_db").min()

    def setting_warnings(self, tx_m: Floats, rx_m: Floats) -> Iterator[str]:
        yield from self._model.setting_warnings(tx_m, rx_m)
        low, high = _P2108_MHZ
        if self.name in WITH_TERMINAL and self._column("height_m").any() and not low <= self.mhz <= high:
            yield f"The loss of receivers in clutter (ITU-R P.2108) holds for {low} to {high:,} MHz, not {self.mhz:,g}."

    def distance_warnings(self, metres: Floats) -> Iterator[str]:
        return self._model.distance_warnings(metres)

    def cover_warnings(self, demand: Floats) -> Iterator[str]:
        """`demand` is rows of places."""
        if self.land_cover and (missing := np.sum(self.land_class(demand) == 0)):
            taken = "under 'clutter_m'" if self.settings.get("clutter_m") else "open"
            yield (
                f"{missing:,} of {len(demand):,} demand points have no class in the land cover, which spans "
                f"{self.land_cover.extent}. Ground with no class is taken as {taken}."
            )

    def assumptions(self) -> Json:
        classes = {c.name: {"height_m": c.height_m, "loss_db": c.loss_db} for c in self._classes[1:]}
        return {"model": self.name, **self.settings} | ({"land_cover": classes} if self.land_cover else {})

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that the losses depend on."""
        cover, classes = self.land_cover, [asdict(clutter) for clutter in self._classes]
        described = [self.mhz, self.assumptions(), classes, self.terrain.frame.name, self.terrain.extent]
        digest = hashlib.sha256(json.dumps([*described, cover and cover.extent], sort_keys=True).encode())
        for grid in (self.surface.heights, self.surface.cells):
            digest.update(str(grid.shape).encode())
            digest.update(grid.data)
        return digest.hexdigest()

    @property
    def _classes(self) -> tuple[Clutter, ...]:
        return self.land_cover.classes if self.land_cover else (Clutter("none"),)

    def _column(self, name: str) -> Array:
        return np.array([getattr(clutter, name) for clutter in self._classes])

    @cached_property
    def _model(self) -> Model:
        own = {name: self.settings[name] for name in ("environment", "line_of_sight") if name in self.settings}
        return Model(self.name, self.mhz, **own)

    def _free_db(self, batch: Batch) -> Floats:
        rise = batch.masts[batch.mast, GROUND] + batch.tx_m - batch.points[batch.point, GROUND] - batch.rx_m
        return free_space(self.mhz, np.hypot(batch.metres, rise))

    def _between(self, batch: Batch, most_db: Floats) -> Floats:
        """The model's own loss."""
        if self.name == "free_space":
            return self._free_db(batch)
        if self.name not in PROFILED:
            return self._model.loss(batch.metres, batch.tx_m, batch.rx_m)
        losses, shared = np.empty(len(batch.mast)), (self.surface, batch, room_for(self.surface))
        if self.name == "terrain":
            terrain_losses(self.medium, *shared, most_db, losses)
        elif self.name == "p1812":
            p1812_losses(self._p1812, *shared, self._column("water"), losses)
        else:
            itm_losses(self._itm, *shared, np.empty(ROOM, np.float32), losses)
            # Under its valid range, ITM's free space on the ground distance would vanish at the foot of a mast.
            near = batch.metres < MODELS["itm"].metres[0]
            losses[near] = np.maximum(losses, self._free_db(batch))[near]
        return losses

    @cached_property
    def _p1812(self) -> P1812:
        names = "refractivity", "time_share", "location_share", "location_sigma_db"
        return P1812(self.medium, *(float(self.settings[name]) for name in names))

    @cached_property
    def _itm(self) -> Itm:
        given, ground = self.settings, self.settings["ground"]
        impedance = surface_impedance(
            self.mhz, ground["permittivity"], ground["conductivity_s_per_m"], vertical=self.medium.vertical
        )
        shares = (float(given[name]) for name in ("time_share", "location_share", "confidence"))
        quantile = Quantile(CLIMATES[given["climate"]], given["mdvar"], *shares)
        return Itm(float(self.mhz), float(given["refractivity"]), impedance, quantile)
