"""Transmitters whose gain is uncertain: steady coverage for little power."""

from sitewright.kinds.kind import Kind, Solver
from sitewright.kinds.robust import auto
from sitewright.kinds.robust.evaluate import evaluate
from sitewright.kinds.robust.example import example, warm_up_runs
from sitewright.kinds.robust.problem import Problem, build
from sitewright.kinds.robust.published import gwo, kriging_gwo, nsga2
from sitewright.kinds.robust.resample import resample_gain
from sitewright.kinds.robust.schema import RobustSchema, RobustSiteSchema
from sitewright.kinds.robust.sweeps import SWEEPS
from sitewright.limits import check_limit

_OTHER_GOALS = ("target_coverage", "budget", "pinned")

KIND: Kind[Problem] = Kind(
    name="robust",
    summary="Places and powers for transmitters whose gain is uncertain.",
    schema=RobustSchema,
    build=build,
    evaluate=evaluate,
    solvers={
        "auto": Solver(auto.solve, "Finds the best places and powers.", own_fronts=["alpha"]),
        "kriging_gwo": Solver(
            kriging_gwo.solve, "The paper's grey wolves on Kriging models.", kriging_gwo.KrigingGwoOptions, _OTHER_GOALS
        ),
        "gwo": Solver(gwo.solve, "Grey wolves on the true model.", gwo.GwoOptions, _OTHER_GOALS),
        "nsga2": Solver(
            nsga2.solve, "NSGA-II on the true model.", nsga2.Nsga2Options, _OTHER_GOALS, own_fronts=["alpha"]
        ),
    },
    sweeps=SWEEPS,
    example=example,
    warm_up_runs=warm_up_runs,
    objective=("objective", "min"),
    site_schema=RobustSiteSchema,
    resample=resample_gain,
    check_sites=lambda _, sites: check_limit("transmitters", len(sites)),
)
