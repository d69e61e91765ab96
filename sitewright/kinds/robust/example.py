"""An example, and the tiny runs that compile the kernels."""

from sitewright.arrays import Json


def example() -> Json:
    """A yard with a pond, and one transmitter built already."""
    yard = [[0, 0], [220, 0], [220, 90], [130, 90], [130, 160], [0, 160], [0, 0]]
    return {
        "kind": "robust",
        "name": "Transmitters of uncertain gain in a yard",
        "area": {"type": "Polygon", "coordinates": [yard]},
        "keep_out": {"bounds": [70, 20, 115, 55]},
        "demand": {"grid_m": 8},
        "existing": {"points": [[30, 130, 1.5]], "columns": ["x", "y", "power_mw"]},
        "count": 5,
        "wavelength_m": 0.125,
        "threshold_mw": 1e-7,
        "power_mw": {"min": 0.5, "max": 2.5},
        "gain": {"distribution": "normal", "mean": 1.0, "std": 0.25, "shared": True},
        "alpha": 0,
        "max_overlap": 0.2,
    }


def warm_up_runs() -> list[Json]:
    """The runs of `kriging_gwo` and `nsga2` also import SMT and pymoo, which takes seconds."""
    scenario = {"kind": "robust", "area": {"bounds": [0, 0, 120, 120]}, "demand": {"grid_m": 30}, "count": 2}
    scenario |= {"gain": {"low": 0.5, "high": 1.5, "shared": False}, "power_mw": {"min": 2, "max": 2}}
    solvers = ("auto", "kriging_gwo", "gwo", "nsga2")
    return [{"scenario": scenario, "solver": solver, "iterations": 2} for solver in solvers]
