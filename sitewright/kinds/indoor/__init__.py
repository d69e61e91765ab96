"""Access points on a floor plan, by line of sight or by a link budget through the walls."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np
import shapely

from sitewright.arrays import Json
from sitewright.kinds.indoor import auto, predicted
from sitewright.kinds.indoor.auto import on_surrogate
from sitewright.kinds.indoor.build import build
from sitewright.kinds.indoor.evaluate import evaluate
from sitewright.kinds.indoor.example import example, warm_up_runs
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.indoor.published import rbf_pso
from sitewright.kinds.indoor.schema import IndoorSchema, IndoorSiteSchema
from sitewright.kinds.indoor.signal import link_rows, signal_at
from sitewright.kinds.kind import Backdrop, Kind, Signal, Solver, Sweep
from sitewright.kinds.network import rule_sweeps
from sitewright.kinds.pins import around_pins
from sitewright.kinds.sweeps import CHANNELS, goal_sweeps
from sitewright.model.plan import Sense


def _sweeps(metric: str) -> dict[str, Sweep[Indoor]]:
    gain: dict[str, Sense] = {metric: "max"}
    beta = Sweep[Indoor]("beta", lambda p, v: replace(p, beta=v), gain | {"beta": "max"}, lambda p, m: (0.5, 1.0, 1.5))
    return {"beta": beta, **goal_sweeps(gain)}


def _backdrop(problem: Indoor) -> Backdrop:
    """A polygon that may hold demand is drawn as its walls."""
    shapes = problem.floor.shapes
    drawn = np.where(problem.floor.solid | (shapely.area(shapes) == 0), shapes, shapely.boundary(shapes))
    return Backdrop(shapes=list(shapely.transform(drawn, problem.plane.unproject)))


def _assumptions(problem: Indoor) -> Json:
    radio = {} if problem.radio is None else {k: v for k, v in asdict(problem.radio).items() if v != -np.inf}
    losses = sorted({round(loss, 2) for loss in problem.floor.loss_db.tolist()})[:20]
    stated = {
        "grid_m": problem.grid_m,
        "radio": radio,
        "wall_losses_db": [loss if loss < np.inf else "opaque" for loss in losses],
    }
    return {name: value for name, value in stated.items() if value}


_AUTO = Solver(auto.solve, "Finds the sites that together cover most.", prepare=auto.prepare)
_RBF_PSO = Solver(
    rbf_pso.solve,
    "An RBF of one site's coverage, summed by a particle swarm (Parnianifard et al. 2021).",
    rbf_pso.Options,
    refuses=("candidates", "existing", "target_coverage", "sites", "pinned", "capacity", "redundancy", "channels"),
    check=rbf_pso.check,
    prepare=rbf_pso.trained,
)

KIND: Kind[Indoor] = Kind(
    name="indoor",
    summary="Access points on a floor plan, whose walls block the signal or weaken it.",
    schema=IndoorSchema,
    build=build,
    evaluate=evaluate,
    solvers={"auto": _AUTO, "rbf_pso": _RBF_PSO},
    sweeps=_sweeps("coverage") | rule_sweeps(backhaul=False) | {"channels": CHANNELS},
    site_schema=IndoorSiteSchema,
    signal=Signal(lambda problem: problem.radio.threshold_dbm if problem.radio else None, signal_at, link_rows),
    assumptions=_assumptions,
    example=example,
    warm_up_runs=warm_up_runs,
    backdrop=_backdrop,
    variant=lambda fields: _ON_SURROGATE if "surrogate" in fields else None,
)

_ON_SURROGATE: Kind[Indoor] = replace(
    KIND,
    build=predicted.build,
    evaluate=predicted.evaluate,
    solvers={
        "auto": replace(_AUTO, run=partial(around_pins, on_surrogate.solve), prepare=None, refuses=("bootstrap",)),
        "rbf_pso": replace(
            _RBF_PSO, options=rbf_pso.SwarmOptions, prepare=None, refuses=(*_RBF_PSO.refuses, "bootstrap")
        ),
    },
    sweeps=_sweeps("predicted_sum"),
    objective=("predicted_sum", "max"),
    resample=predicted.resample,
    signal=None,
)
