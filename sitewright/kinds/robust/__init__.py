"""Transmitters whose gain is uncertain: steady coverage for little power."""

from dataclasses import replace

from sitewright.kinds.kind import Kind, Solver, Sweep
from sitewright.kinds.robust import auto, gwo, kriging_gwo, nsga2
from sitewright.kinds.robust.draws import resample_gain
from sitewright.kinds.robust.evaluator import evaluate
from sitewright.kinds.robust.example import example, warm_up_runs
from sitewright.kinds.robust.front import ALPHAS
from sitewright.kinds.robust.problem import Problem, RobustSchema, RobustSiteSchema, build
from sitewright.kinds.sweeps import goal_sweeps
from sitewright.limits import check_limit
from sitewright.model.plan import Sense

_TRADED: dict[str, Sense] = {"coverage": "max", "coverage_std": "min", "total_power_mw": "min"}
_OTHER_GOALS = ("target_coverage", "budget")

KIND: Kind[Problem] = Kind(
    name="robust",
    summary="Places and powers for transmitters whose gain is uncertain.",
    schema=RobustSchema,
    build=build,
    evaluate=evaluate,
    solvers={
        "auto": Solver(auto.solve, "Gradient descent on closed forms, in an iterated search.", own_fronts=["alpha"]),
        "kriging_gwo": Solver(
            kriging_gwo.solve, "The paper's grey wolves on Kriging models.", kriging_gwo.KrigingGwoOptions, _OTHER_GOALS
        ),
        "gwo": Solver(gwo.solve, "Grey wolves on the true model.", gwo.GwoOptions, _OTHER_GOALS),
        "nsga2": Solver(
            nsga2.solve, "NSGA-II on the true model.", nsga2.Nsga2Options, _OTHER_GOALS, own_fronts=["alpha"]
        ),
    },
    sweeps={
        "alpha": Sweep("alpha", lambda problem, alpha: replace(problem, alpha=alpha), _TRADED, lambda *_: ALPHAS),
        **goal_sweeps(_TRADED),
    },
    example=example,
    warm_up_runs=warm_up_runs,
    objective=("objective", "min"),
    site_schema=RobustSiteSchema,
    resample=resample_gain,
    check_sites=lambda _, sites: check_limit("transmitters", len(sites)),
)
