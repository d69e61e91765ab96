"""A radio scenario, read and checked, as the evaluator and the solver see it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from scipy.sparse import csr_array

from sitewright.arrays import Floats, Ints
from sitewright.geo.terrain import Terrain
from sitewright.kinds.radio.antenna import Antennas
from sitewright.kinds.radio.link_budget import LinkBudget
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.model.network import has_rules
from sitewright.model.scene import Scene
from sitewright.propagation.path_loss import PathLoss
from sitewright.propagation.patterns import Pattern
from sitewright.search.interference.sinr import SinrRule

if TYPE_CHECKING:
    from sitewright.kinds.radio.calibration.measurements import Measurements

Span = tuple[float, float]

_RELIABILITY_WITH_RULES = 0.9


class Correction(Protocol):
    """What measurements make of the model. Path i runs from `stations[station[i]]` to `receivers[point[i]]`."""

    @property
    def most_sigma_db(self) -> float: ...

    def corrected(
        self, problem: "Radio", stations: Stations, receivers: Receivers, station: Ints, point: Ints, most_db: Floats
    ) -> tuple[Floats, Floats]:
        """Each path's loss and its deviation. A loss that is proved to pass `most_db` may be infinite."""

    def range_m(self, problem: "Radio", most_db: float, tx_m: Floats, rx_m: Floats) -> float:
        """A distance beyond which the loss passes `most_db`, for any of these heights."""

    def gain_db(self, stations: Stations) -> Floats:
        """How much stronger each station was measured than its figures say."""

    @property
    def id(self) -> str: ...

    def own_paths(self, stations: Stations) -> Ints:
        """Stations at one place and height have the same losses only if they have the same number here."""


@dataclass(frozen=True)
class Table:
    """The model `table`. Both matrices have the same entries, by `Stations.row`; their last row is empty."""

    loss_db: csr_array
    sigma_db: csr_array | None


@dataclass(frozen=True)
class Retune:
    """What may change on existing sectors. Without a span, that setting stays."""

    tilt_deg: Span | None = None
    eirp_dbm: Span | None = None
    turn_deg: float = 0.0
    channel: bool = False
    max_changes: int | None = None


@dataclass(frozen=True)
class MastOptions:
    """A value for each option. A height or power of NaN is the site's own."""

    height_m: Floats
    eirp_dbm: Floats
    cost: Floats


@dataclass(frozen=True)
class Radio:
    """`listed` are the candidates, or without them the pinned sites. `gateways` are those that are not `existing`.

    `channels` is None if the scenario does not plan them.
    """

    scene: Scene
    budget: LinkBudget
    path_loss: PathLoss
    antennas: Antennas
    receivers: Receivers
    listed: Stations
    existing: Stations
    gateways: Stations
    service: SinrRule
    table: Table | None = None
    channels: int | None = None
    retune: Retune | None = None
    mast_options: MastOptions | None = None
    measurements: "Measurements | None" = None
    correction: Correction | None = None

    @property
    def terrain(self) -> Terrain:
        return self.path_loss.terrain

    @property
    def candidates(self) -> Stations | None:
        return None if self.scene.candidates is None else self.listed

    @property
    def pattern(self) -> Pattern | None:
        """That of new sites, or None for an omni."""
        return self.antennas.patterns[0]

    @property
    def interferes(self) -> bool:
        """Whether SINR decides coverage."""
        return self.service.min_sinr_db > -float("inf")

    @property
    def tunes(self) -> bool:
        """Whether the solver sets powers and channels, or existing sectors."""
        return self.interferes or self.retune is not None

    @property
    def sigma_varies(self) -> bool:
        """Whether each path has a deviation of its own."""
        listed = self.table is not None and self.table.sigma_db is not None
        return self.budget.shadowing_db is None and (listed or self.correction is not None)

    @property
    def most_sigma_db(self) -> float:
        if not self.sigma_varies:
            return self.budget.shadowing_db or 0.0
        if self.correction is not None:
            return self.correction.most_sigma_db
        assert self.table is not None and self.table.sigma_db is not None
        return float(self.table.sigma_db.data.max(initial=0))

    @property
    def reliability(self) -> float | None:
        if self.budget.reliability is None and self.most_sigma_db > 0 and has_rules(self.scene):
            return _RELIABILITY_WITH_RULES
        return self.budget.reliability

    @property
    def by_chance(self) -> bool:
        """Whether coverage is a chance, and not yes or no."""
        return self.reliability is None and self.most_sigma_db > 0
