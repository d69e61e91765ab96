"""The values in force in a radio scenario, with its preset and the defaults filled in."""

from dataclasses import asdict

from sitewright.arrays import Json
from sitewright.kinds.radio.problem import Radio


def assumptions(problem: Radio) -> Json:
    budget = asdict(problem.budget) | {
        "reliability": problem.reliability,
        "frequency_mhz": problem.path_loss.mhz or None,
    }
    budget["shadowing_db"] = "of each path" if problem.sigma_varies else problem.most_sigma_db
    stated = {"sectors": problem.antennas.sectors, "load": problem.service.load, "channels": problem.channels or 1}
    antenna = {"antenna": problem.antennas.described}
    return problem.path_loss.assumptions() | {k: v for k, v in budget.items() if v is not None} | stated | antenna
