"""The models by name, and the ranges in which each is valid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from sitewright.arrays import Floats
from sitewright.propagation.hata import cost231, hata
from sitewright.propagation.tr38901 import rural_macro, urban_macro, urban_micro

Span = tuple[float, float]

_ANY: Span = (0, np.inf)
PROFILED = ("terrain", "p1812", "itm")
HATA = {"hata": hata, "cost231": cost231}
TR38901 = {"3gpp_rma": rural_macro, "3gpp_uma": urban_macro, "3gpp_umi": urban_micro}
# The fitted formulas fall without limit as the distance goes to 0.
_NEAREST_M = 10.0
_RUNG = 1.04
_LADDER_M = _NEAREST_M * _RUNG ** np.arange(420)


@dataclass(frozen=True)
class Validity:
    mhz: Span = _ANY
    metres: Span = _ANY
    tx_m: Span = _ANY
    rx_m: Span = _ANY


MODELS = {
    "free_space": Validity(),
    "hata": Validity((150, 1500), (1000, 20_000), (30, 200), (1, 10)),
    "cost231": Validity((1500, 2000), (1000, 20_000), (30, 200), (1, 10)),
    "3gpp_rma": Validity((500, 30_000), (10, 5000), (10, 150), (1, 10)),
    "3gpp_uma": Validity((500, 100_000), (10, 5000), (25, 25), (1.5, 22.5)),
    "3gpp_umi": Validity((500, 100_000), (10, 5000), (10, 10), (1.5, 22.5)),
    "terrain": Validity((30, 6000), (250, 3_000_000), (1, 3000), (1, 3000)),
    "p1812": Validity((30, 6000), (250, 3_000_000), (1, 3000), (1, 3000)),
    "itm": Validity((20, 20_000), (1000, 2_000_000), (0.5, 3000), (0.5, 3000)),
    "table": Validity(),
}


@dataclass(frozen=True)
class Model:
    name: str
    mhz: float
    environment: str = "urban"
    line_of_sight: bool = False

    def loss(self, metres: Floats, tx_m: Floats, rx_m: Floats) -> Floats:
        """The loss in dB over a ground distance. For the models that follow a profile, it is that of free space.

        Far from where they were fitted, Hata's formulas fall below free space, and are held to it. TR 38.901 is left
        as published in sight, where the ground's reflection can add to the signal.
        """
        free, fitted_m = free_space(self.mhz, np.hypot(metres, tx_m - rx_m)), np.maximum(metres, _NEAREST_M)
        if self.name in HATA:
            return np.maximum(HATA[self.name](self.mhz, fitted_m, tx_m, rx_m, self.environment), free)
        if self.name in TR38901:
            loss = TR38901[self.name](self.mhz, fitted_m, tx_m, rx_m, self.line_of_sight)
            return loss if self.line_of_sight else np.maximum(loss, free)
        return free

    def range_m(
        self, most_db: float, tx_m: Floats, rx_m: Floats, more_db: Callable[[Floats], Floats] = np.zeros_like
    ) -> float:
        """A distance beyond which the loss passes `most_db`, for any of these heights."""
        if self.name == "table":
            return float(_LADDER_M[-1])
        corners = np.array(list(product((tx_m.min(), tx_m.max()), (rx_m.min(), rx_m.max()))))
        losses = self.loss(_LADDER_M, corners[:, :1], corners[:, 1:]).min(axis=0) + more_db(_LADDER_M)
        # One rung reaches past the last that is in range, and another allows for rounded constants.
        return float(_LADDER_M[losses <= most_db].max(initial=_NEAREST_M) * _RUNG**2 + corners.max())

    def setting_warnings(self, tx_m: Floats, rx_m: Floats) -> Iterator[str]:
        valid = MODELS[self.name]
        yield from self._outside("frequencies", np.array([self.mhz]), valid.mhz, "MHz")
        yield from self._outside("mast heights", tx_m, valid.tx_m, "m")
        yield from self._outside("receiver heights", rx_m, valid.rx_m, "m")

    def distance_warnings(self, metres: Floats) -> Iterator[str]:
        """`metres` has the distance from each covered point to its best server."""
        low, high = (10, 10_000) if self.name == "3gpp_rma" and self.line_of_sight else MODELS[self.name].metres
        for count, side, edge in (np.sum(metres < low), "nearer", low), (np.sum(metres > high), "further", high):
            if count:
                yield (
                    f"{count:,} covered points are {side} than {edge:,} m from their site, which is outside the "
                    f"valid range of distance for the model {self.name!r}."
                )

    def _outside(self, what: str, values: Floats, span: Span, unit: str) -> Iterator[str]:
        strays = values[(values < span[0]) | (values > span[1])]
        if len(strays):
            valid = " to ".join(f"{edge:,g}" for edge in dict.fromkeys(span))
            yield (
                f"{strays[0]:,g} {unit} is outside the valid range of the model {self.name!r}, "
                f"which holds for {what} of {valid} {unit}."
            )


def free_space(mhz: float, metres: Floats) -> Floats:
    """20 lg(4 pi d f / c), from 1 m on."""
    return 20 * np.log10(4 * np.pi * np.maximum(metres, 1) * mhz / 299.792458)
