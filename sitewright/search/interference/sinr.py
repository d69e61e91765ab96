"""Best server and SINR, exactly: SINR = best / (noise + load x the other sectors on its channel)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Bools, Floats, Ints
from sitewright.compiled import lean_kernel

# Levels this close are equal, so that rounding decides no tie.
TIE_DB = 1e-9
NEPERS = math.log(10) / 10


@dataclass(frozen=True)
class SinrRule:
    threshold_dbm: float
    noise_dbm: float
    min_sinr_db: float = -math.inf
    load: float = 1.0

    def clears(self, sinr_db: Floats) -> Bools:
        return sinr_db >= self.min_sinr_db - TIE_DB


class Received(NamedTuple):
    """`server` counts through the signals. Where none arrives it is -1, and the others are NaN."""

    server: Ints
    level_dbm: Floats
    sinr_db: Floats


def receive(signals: Iterable[tuple[Ints, Floats, int]], size: int, rule: SinrRule) -> Received:
    """A signal is one sector's receivers, its level at each, and its channel. Of equal servers, the one on the
    lowest channel is the best, and then the first."""
    server, channel, level_dbm = np.full(size, -1), np.zeros(size, np.int64), np.full(size, -np.inf)
    totals: dict[int, Floats] = {}
    for number, (points, levels, own) in enumerate(signals):
        if own not in totals:
            totals[own] = np.zeros(size)
        heard = np.require(points, np.int64, ["C", "W"]), np.require(levels, float, ["C", "W"])
        _hear(number, int(own), *heard, server, channel, level_dbm, totals[own])
    others = np.zeros(size)
    for own, total in totals.items():
        others[channel == own] = total[channel == own]
    level_dbm[server < 0] = np.nan
    others = np.maximum(others - np.exp(NEPERS * level_dbm), 0)
    return Received(server, level_dbm, level_dbm - 10 * np.log10(10 ** (rule.noise_dbm / 10) + rule.load * others))


@lean_kernel
def _hear(
    number: int, own: int, points: Ints, levels: Floats, server: Ints, channel: Ints, best: Floats, total: Floats
) -> None:
    for i in range(len(points)):
        point, level = points[i], levels[i]
        total[point] += math.exp(NEPERS * level)
        if level > best[point] + (-TIE_DB if own < channel[point] else TIE_DB):
            server[point], channel[point], best[point] = number, own, level


def sinr_metrics(sinr_db: Floats, weight: Floats) -> dict[str, float]:
    """By weight. A point that hears nothing counts as the worst."""
    quantiles = np.quantile(np.nan_to_num(sinr_db, nan=-np.inf), [0.05, 0.5], weights=weight, method="inverted_cdf")
    return dict(zip(("sinr_p5_db", "sinr_median_db"), quantiles.tolist(), strict=True))
