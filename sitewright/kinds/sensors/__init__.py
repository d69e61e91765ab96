"""Directional sensors on terrain: where each stands, and which way it looks."""

from sitewright.kinds.kind import Backdrop, Kind, Solver
from sitewright.kinds.sensors import auto
from sitewright.kinds.sensors.evaluate import evaluate
from sitewright.kinds.sensors.example import example, warm_up_runs
from sitewright.kinds.sensors.problem import SensorProblem, build
from sitewright.kinds.sensors.published import spbil_slpso
from sitewright.kinds.sensors.schema import SensorSiteSchema, SensorsSchema
from sitewright.kinds.sweeps import goal_sweeps

KIND: Kind[SensorProblem] = Kind(
    name="sensors",
    summary="Place and aim cameras or radars on terrain, for the greatest chance of detecting each target.",
    schema=SensorsSchema,
    build=build,
    evaluate=evaluate,
    solvers={
        "auto": Solver(auto.solve, "Finds the best sites, and aims each sensor."),
        "spbil_slpso": Solver(
            spbil_slpso.solve,
            "The published hybrid of sparse PBIL and social learning PSO, with its baselines and its surrogate.",
            spbil_slpso.Options,
            refuses=("target_coverage", "budget", "sites", "pinned"),
            check=spbil_slpso.check,
        ),
    },
    sweeps=goal_sweeps(),
    example=example,
    warm_up_runs=warm_up_runs,
    site_schema=SensorSiteSchema,
    check_sites=lambda problem, sites: problem.terrain.require(sites.xy),
    backdrop=lambda problem: Backdrop(surface=problem.terrain.ground),
)
