"""The physical terms of a correction, for any paths."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats
from sitewright.propagation.models import PROFILED
from sitewright.propagation.path_loss import PathLoss, Paths
from sitewright.surrogates.calibration.parameters import PARAMETERS

OFFSET, SLOPE, HEIGHT, DIFFRACTION, CLUTTER, ANTENNA, CLASSES = range(7)


class Priors(NamedTuple):
    names: list[str]
    spreads: Floats
    lowest: Floats


@dataclass(frozen=True)
class Terms:
    """Distances and heights count in decades from the readings' usual ones, and are held within `spans`.

    Further than any reading, only a slope that adds loss goes on.
    """

    path_loss: PathLoss
    centres: Floats
    spans: Floats

    @classmethod
    def around(cls, path_loss: PathLoss, paths: Paths) -> "Terms":
        decades = np.log10([np.maximum(path_loss.metres(paths), 10), paths.rx_m])
        centres = decades.mean(axis=1)
        return cls(path_loss, centres, np.array([decades.min(axis=1), decades.max(axis=1)]) - centres)

    @property
    def priors(self) -> Priors:
        """The model's own losses may be taken out, but not turned into gains."""
        classes, share = self.path_loss.class_names[1:], PARAMETERS.share
        names = ["offset_db", "slope_db_per_decade", "height_db_per_decade", "diffraction_share", "clutter_share"]
        spreads = [PARAMETERS.offset_db, PARAMETERS.slope_db, PARAMETERS.height_db, share, share, share]
        lowest = [-np.inf] * 3 + [-1.0 * (self.path_loss.name in PROFILED), -1.0, -0.9] + [-np.inf] * len(classes)
        names += ["antenna_share", *(f"{name}_db" for name in classes)]
        return Priors(names, np.array(spreads + [PARAMETERS.class_db] * len(classes)), np.array(lowest))

    def of(self, paths: Paths, rising: bool = False) -> tuple[Floats, Floats]:
        """The model's loss, and a row of terms for each path. That of the antenna is left at 0."""
        parts = self.path_loss.parts(paths)
        terms = np.zeros((len(paths), CLASSES + len(self.path_loss.class_names) - 1))
        terms[:, OFFSET], terms[:, SLOPE] = 1, self.distance(parts.metres, rising)
        terms[:, HEIGHT] = np.clip(np.log10(paths.rx_m) - self.centres[1], *self.spans[:, 1])
        own = parts.total_db - parts.clutter_db - parts.free_space_db
        terms[:, DIFFRACTION] = own.clip(0) if self.path_loss.name in PROFILED else parts.diffraction_db
        terms[:, CLUTTER] = parts.clutter_db.clip(0)
        terms[parts.land_class > 0, CLASSES - 1 + parts.land_class[parts.land_class > 0]] = 1
        return parts.total_db, terms

    def distance(self, metres: Floats, rising: bool) -> Floats:
        decades = np.log10(np.maximum(metres, 10)) - self.centres[0]
        return np.clip(decades, self.spans[0, 0], np.inf if rising else self.spans[1, 0])
