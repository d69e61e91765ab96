"""From a result and an order to the file."""

import math
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from sitewright.arrays import Json
from sitewright.engine.scenario import Scenario
from sitewright.exports.chosen import Chosen, choose_plan
from sitewright.exports.order import FORMATS, Order
from sitewright.exports.signal_map import mapped_area

_QUICK_PATHS = 100_000


@dataclass(frozen=True)
class Download:
    """`extension` has no dot. Text is UTF-8."""

    content: bytes
    media_type: str
    extension: str


def export(
    scenario: Scenario,
    result: Json,
    format: str,
    layer: str | None = None,
    plan: int | None = None,
    cell_m: float | None = None,
) -> Download:
    """One layer of the result's plan, or of the plan with that `index` on its front."""
    return fulfil(scenario, result, Order(format, layer, plan, cell_m))


def fulfil(scenario: Scenario, result: Json, order: Order) -> Download:
    form = FORMATS[order.format]
    # Each writer is imported when it is first needed, as matplotlib and GDAL take a second each.
    writer = import_module(f"{__package__}.writers.{order.format}")
    return Download(writer.write(choose_plan(scenario, result, order.plan), order), form.media_type, form.extension)


def is_large(scenario: Scenario, result: Json, order: Order) -> bool:
    """Whether it takes so many paths that it is work for a worker."""
    if scenario.kind.signal is None or not (order.mapped or order.layer == "links"):
        return False
    plan = Chosen(scenario, scenario.problem, result["plan"]["sites"], {}, result)
    places = len(plan.scene.demand) if order.layer == "links" else math.inf
    if order.cell_m is not None:
        places = (np.ptp(plan.scene.plane.project(mapped_area(plan)), axis=0) / order.cell_m + 1).prod()
    return places * (len(plan.sites) + 1) > _QUICK_PATHS
