"""A correction to a path loss model from measured levels: a trend, Kriging of what it leaves, and their errors."""

from dataclasses import asdict, dataclass
from typing import Self

import numpy as np

from sitewright.arrays import Array, Floats, Ints, Json
from sitewright.files.bundle import pack, unpack
from sitewright.surrogates.calibration.field import Field
from sitewright.surrogates.calibration.trend import Trend

# What a field is common to: every mast, as the receiver's surroundings are, which serves new ones; one mast, from
# wide cells and from small ones; or one sector.
SCOPES = ("all", "wide", "mast", "sector")


@dataclass(frozen=True)
class Errors:
    """Deviations: `measured_db` where no reading is near a measured mast's receiver, and `new_db` for a new mast.

    Of the variance about the trend, the share `spatial` is alike over `length_m`.
    """

    measured_db: float
    new_db: float
    spatial: float
    length_m: float


@dataclass(frozen=True)
class Calibration:
    """`report` has the figures that a result shows."""

    trend: Trend
    fields: dict[str, Field]
    errors: Errors
    report: Json

    def predict(self, terms: Floats, xy: Floats, mast: Ints, sector: Ints) -> tuple[Floats, Floats]:
        """The excess loss, less the sector's own offset, and its deviation. A new mast and its sectors are -1."""
        excess, left = self.trend.excess(terms, mast), np.ones(len(mast))
        for scope, field in self.fields.items():
            group = groups(scope, mast, sector)
            rows = np.flatnonzero(group >= 0)
            # Many masts' paths end at each receiver.
            places, same = (
                np.unique(xy[rows] @ [1, 1j], return_inverse=True) if scope == "all" else (xy[rows] @ [1, 1j], ...)
            )
            mean, share = field.predict(np.column_stack([places.real, places.imag]), group[rows[: len(places)]])
            excess[rows] += mean[same]
            left[rows] = np.where(mast[rows] >= 0, np.minimum(left[rows], share[same]), 1)
        spatial = self.errors.spatial
        return excess, np.where(
            mast < 0, self.errors.new_db, self.errors.measured_db * np.sqrt(1 - spatial + spatial * left)
        )

    def summary(self) -> Json:
        checked = {"method": "blocks", "rows": self.report["readings"], "rmse": self.report["rmse_db"]}
        described = {"model": "calibration", "kernel": "exponential", "inputs": list(self.report["terms"])}
        return described | {
            "output": "loss_db",
            "rows": checked["rows"],
            "crs": None,
            "ranges": {},
            "validation": checked,
        }

    def to_bytes(self) -> bytes:
        trend = asdict(self.trend)
        arrays = {name: trend.pop(name) for name in ("coefficients", "covariance", "by_mast", "by_sector")}
        fields = {scope: [field.length_m, field.nugget] for scope, field in self.fields.items()}
        header = {"calibration": self.report, "trend": trend, "fields": fields, "errors": asdict(self.errors)}
        return pack(header, arrays | {scope: field.cells for scope, field in self.fields.items()})

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        header, arrays = unpack(stored)
        fields = {scope: Field(arrays.pop(scope), *settings) for scope, settings in header["fields"].items()}
        return cls(Trend(**(header["trend"] | arrays)), fields, Errors(**header["errors"]), header["calibration"])


def groups(scope: str, mast: Ints, sector: Ints) -> Array:
    return {"all": np.where(mast < 0, 0, -1), "wide": mast, "mast": mast, "sector": sector}[scope]
