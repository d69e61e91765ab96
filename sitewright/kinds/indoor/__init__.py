"""Access points on a floor plan, by line of sight or by a link budget through the walls."""

from dataclasses import replace

import numpy as np
import shapely

from sitewright.kinds.indoor import auto, predicted
from sitewright.kinds.indoor.auto import on_surrogate
from sitewright.kinds.indoor.build import build
from sitewright.kinds.indoor.evaluate import evaluate
from sitewright.kinds.indoor.example import example, warm_up_runs
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.indoor.published import rbf_pso
from sitewright.kinds.indoor.schema import IndoorSchema
from sitewright.kinds.kind import Backdrop, Kind, Solver, Sweep
from sitewright.kinds.sweeps import goal_sweeps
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


_AUTO = Solver(auto.solve, "Maximises the union on the covering core, then refines off the grid.", prepare=auto.prepare)
_RBF_PSO = Solver(
    rbf_pso.solve,
    "An RBF of one site's coverage, summed by a particle swarm (Parnianifard et al. 2021).",
    rbf_pso.Options,
    refuses=("candidates", "existing", "target_coverage", "sites"),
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
    sweeps=_sweeps("coverage"),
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
        "auto": replace(_AUTO, run=on_surrogate.solve, prepare=None, refuses=("bootstrap",)),
        "rbf_pso": replace(
            _RBF_PSO, options=rbf_pso.SwarmOptions, prepare=None, refuses=(*_RBF_PSO.refuses, "bootstrap")
        ),
    },
    sweeps=_sweeps("predicted_sum"),
    objective=("predicted_sum", "max"),
    resample=predicted.resample,
)
