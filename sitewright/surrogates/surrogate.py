"""A trained model with the names of its columns, as it is stored and served."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from sitewright.arrays import Bools, Floats, Json
from sitewright.errors import InputError, within
from sitewright.files.bundle import pack, unpack
from sitewright.limits import check_limit
from sitewright.model.rows import read_rows
from sitewright.surrogates.georeference import Georeference
from sitewright.surrogates.model import KernelModel
from sitewright.surrogates.validation import MOST_ROWS, validation

_ARRAYS = ("x", "y", "repeats", "scale")
_FADE = 2.0
_SETTINGS = ("kernel", "nugget", "neighbours", "variance")


@dataclass(frozen=True)
class Surrogate:
    """`ranges` has the least and greatest value that each input had in training."""

    model: KernelModel
    inputs: list[str]
    output: str
    ranges: list[list[float]]
    validation: Json
    ground: Georeference | None = None
    warnings: Sequence[str] = ()

    @classmethod
    def of(cls, model: KernelModel, inputs: Sequence[str], output: str, inner: bool = False) -> Self:
        """Names and validates a solver's model. `inner` spares the design's margin, which would be extrapolated."""
        ranges = ranges_of(model.x)
        margin = np.any(model.x[..., None] == np.array(ranges), axis=(1, 2))
        places = np.flatnonzero(~margin) if inner and not margin.all() else np.arange(len(margin))
        places = np.sort(np.random.default_rng(0).permutation(places)[:MOST_ROWS])
        residuals = model.y[places] - model.left_out(places)[0] if len(margin) > 1 else np.zeros(1)
        return cls(model, list(inputs), output, ranges, validation(residuals))

    def summary(self) -> Json:
        return {
            "model": "rbf" if self.model.variance is None else "kriging",
            "kernel": self.model.kernel,
            "inputs": self.inputs,
            "output": self.output,
            "rows": int(self.model.repeats.sum()),
            "crs": self.ground.crs if self.ground else None,
            "ranges": dict(zip(self.inputs, self.ranges, strict=True)),
            "validation": self.validation,
            "warnings": list(self.warnings),
        }

    def predict(self, points: Any) -> tuple[Floats, Floats | None]:
        """Each point lists its inputs in their order. Faults in them are reported under `/points`."""
        with within("/points"):
            values = self._checked(points)
            mean, std = self.model.predict(self.ground.in_metres(values) if self.ground and len(values) else values)
        if std is None:
            return mean, None
        # Beyond the data nothing is known but its spread, which the fitted variance may be far below.
        unknown = -np.expm1(-_FADE * self._beyond(values))
        return mean, np.sqrt(std**2 + unknown * np.maximum(self.model.y.var() - std**2, 0))

    def out_of_range(self, points: Any) -> Bools:
        return self._beyond(self._checked(points)) > 0

    def _beyond(self, values: Floats) -> Floats:
        """How far outside the training's ranges each point lies, in widths of them."""
        low, high = np.array(self.ranges).T
        return (np.maximum(low - values, values - high).clip(0) / np.where(high > low, high - low, 1e-9)).max(axis=1)

    def to_bytes(self) -> bytes:
        header = {name: getattr(self, name) for name in ("inputs", "output", "ranges", "validation")}
        header["ground"] = asdict(self.ground) if self.ground else None
        header["model"] = {name: getattr(self.model, name) for name in _SETTINGS}
        return pack(header, {name: getattr(self.model, name) for name in _ARRAYS})

    def _checked(self, points: Any) -> Floats:
        if not isinstance(points, list | tuple | np.ndarray):
            raise InputError(f"Must be a list of rows such as [{', '.join(self.inputs)}].")
        check_limit("predictions", len(points))
        # Quoted, so that a column called id is still read as numbers.
        names = [repr(name) for name in self.inputs]
        return np.column_stack(list(read_rows(points, names, names, names, "").values()))


def load_surrogate(stored: bytes) -> Surrogate:
    header, arrays = unpack(stored)
    if "calibration" in header:
        raise InputError("This surrogate corrects a radio scenario's model. Its levels are in that scenario's runs.")
    model, ground = header.pop("model"), header.pop("ground")
    return Surrogate(KernelModel(**(model | arrays)), ground=Georeference(**ground) if ground else None, **header)


def ranges_of(points: Floats) -> list[list[float]]:
    return np.column_stack([points.min(axis=0), points.max(axis=0)]).tolist()
