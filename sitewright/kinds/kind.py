"""What a kind of problem provides. The engine, the service and the page know kinds only through this."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

import shapely

from sitewright.analysis.bootstrap import Sample, resample_demand
from sitewright.arrays import Array, Floats, Json
from sitewright.model.common import ScenarioSchema
from sitewright.model.plan import Evaluation, Outcome, Sense, Sites
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources
from sitewright.schema import Number, Schema
from sitewright.search.context import Search


class Problem(Protocol):
    """A frozen dataclass: the scene, and the kind's own fields."""

    @property
    def scene(self) -> Scene: ...


P = TypeVar("P", bound=Problem)

# The weakest link that an export lists, against the threshold.
WEAKEST_LINK_DB = -30.0


class SiteSchema(Schema):
    """A site that a user gives. A kind adds its settings, which the engine passes on in `Sites.settings`."""

    x = Number(required=True)
    y = Number(required=True)


@dataclass(frozen=True)
class Solver(Generic[P]):
    """`refuses` names the scenario fields, and `sites` or `front`, that it cannot honour.

    `check` raises an InputError at submission for anything else that it cannot take, given its options.
    For a front over one of `own_fronts` with no values given, one run is made, and its `Outcome.others` used.
    `prepare` does work that a whole front shares, before the time is divided among its plans.
    """

    run: Callable[[P, Search], Outcome]
    summary: str
    options: type[Schema] = Schema
    refuses: Sequence[str] = ()
    check: Callable[[P, Json], None] | None = None
    own_fronts: Sequence[str] = ()
    prepare: Callable[[P, Search], object] | None = None


@dataclass(frozen=True)
class Sweep(Generic[P]):
    """A parameter that a front can run over.

    `apply` gives the problem at one value; the engine first validates that value as `field` would be in a
    scenario. `defaults` proposes values, given the main plan's metrics. An objective is a metric, or `field`.
    `within` names the scenario's object that holds the field, such as `backhaul`.
    """

    field: str
    apply: Callable[[P, float], P]
    objectives: Mapping[str, Sense]
    defaults: Callable[[P, Mapping[str, float]], Sequence[float]]
    within: str | None = None


@dataclass(frozen=True)
class Backdrop:
    """What lies under a plan on a map: shapes in the scenario's CRS, or heights at any points, NaN if unknown."""

    shapes: Sequence[shapely.Geometry] = ()
    surface: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True)
class Fitted(Generic[P]):
    """A problem with its trained models in place. `sections` become members of the result."""

    problem: P
    sections: Json = field(default_factory=dict)
    surrogates: Sequence[Json] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Signal(Generic[P]):
    """What maps, link tables and profiles are made from, by the evaluator's own code.

    A `site` is a row among the plan's new sites and then the existing ones. Places are in the scenario's CRS.

    `at` gives `level_dbm`, `sinr_db`, `site` or `chance` at any places: NaN, or a site of -1, where there is none.
    `links` gives batches of `site`, `demand` (its row), `loss_db`, `level_dbm` and `sigma_db`.
    `profile` describes the path from a site to one place.
    `readings` gives a sample of any measurements: their places, their levels, and the model's.
    """

    threshold_dbm: Callable[[P], float | None]
    at: Callable[[P, Sites, Floats, str], Array]
    links: Callable[[P, Sites], Iterator[Mapping[str, Array]]] | None = None
    profile: Callable[[P, Sites, int, Floats], Json] | None = None
    readings: Callable[[P], tuple[Floats, Floats, Floats] | None] = field(default=lambda problem: None)
    mappable: Callable[[P], bool] = field(default=lambda problem: True)


@dataclass(frozen=True)
class Kind(Generic[P]):
    """`build` validates and must be quick, as it runs at submission; heavy work belongs in `Search.cached`.

    `objective` is the metric that solvers report and history follows. The first of `sweeps` is the default
    front. `warm_up_runs` are tiny runs, scenario inline, that between them compile every kernel.
    `lists_serving` puts each demand point's site into the plan as `assignment`. `check_sites` raises an
    InputError for given sites that cannot be scored. `variant` may name another Kind for some scenarios' fields.

    `fit` trains what the evaluator itself needs, or finds it stored, before any search, score or export.
    `assumptions` are the values in force that the scenario's own fields do not show, such as a preset's.
    `default_front` may name another of `sweeps` for some scenarios' fields. `retunes` says whether a plan may change
    the settings of existing sites.
    """

    name: str
    summary: str
    schema: type[ScenarioSchema]
    build: Callable[[Json, Sources], P]
    evaluate: Callable[[P, Sites], Evaluation]
    solvers: Mapping[str, Solver[P]]
    sweeps: Mapping[str, Sweep[P]]
    example: Callable[[], Json]
    warm_up_runs: Callable[[], Sequence[Json]]
    objective: tuple[str, Sense] = ("covered_weight", "max")
    site_schema: type[SiteSchema] = SiteSchema
    resample: Callable[[P, Sites, Evaluation, Mapping[str, Any]], Sample] = resample_demand
    backdrop: Callable[[P], Backdrop] = field(default=lambda _: Backdrop())
    lists_serving: bool = False
    check_sites: Callable[[P, Sites], object] = field(default=lambda problem, sites: None)
    variant: Callable[[Json], "Kind[Any] | None"] = field(default=lambda fields: None)
    fit: Callable[[P, Search], Fitted[P]] = field(default=lambda problem, search: Fitted(problem))
    assumptions: Callable[[P], Json] = field(default=lambda problem: {})
    signal: Signal[P] | None = None
    default_front: Callable[[Mapping[str, Any]], str | None] = field(default=lambda fields: None)
    retunes: Callable[[P], bool] = field(default=lambda problem: False)
