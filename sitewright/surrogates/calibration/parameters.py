"""The tuned numbers of calibration. Spreads are the deviations of normal priors, in dB for a unit of each term."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    offset_db: float = 40.0  # of all levels, as the stated power or the receiver may be far off
    slope_db: float = 5.0  # for a decade of distance
    height_db: float = 6.0  # for a decade of the receiver's height
    share: float = 0.5  # of the model's diffraction, clutter or antenna loss
    class_db: float = 3.0  # for a class of land cover
    mast_db: float = 5.5  # of one mast's own offset, until several masts tell more
    mast_prior: float = 1.0  # the masts that this guess counts for
    mast_slope_db: float = 9.0  # of one mast's own slope
    sector_db: float = 2.5  # of one sector's offset from its mast's
    noise_db: float = 8.0  # of a reading, until enough of them tell more

    block_m: float = 200.0  # within which readings are alike, and are held out together
    alike: float = 0.25  # the correlation of a sector's readings within a block
    folds: int = 5
    most_site_folds: int = 10
    band: float = 0.9  # the share of held-out readings that deviations are scaled to hold

    cells_m: tuple[float, float] = (10.0, 100.0)  # within which readings are merged for Kriging: near, and wide
    neighbours: int = 24  # cells for each prediction
    lengths_m: tuple[float, ...] = (40, 100, 250, 600, 1500)  # of the exponential correlation
    nuggets: tuple[float, ...] = (0.1, 0.3, 1, 3, 10)
    restraint: float = 3.0  # times the best nugget, for a field that finer ones follow, which explain some of it better
    tuning_rows: int = 5_000  # held-out readings that choose among those
    least_gain: float = 0.005  # of the mean squared error, without which a field is left out

    floor_share: float = 0.03  # of readings at the very lowest value that make it a floor
    soft_floor: tuple[float, float] = (0.3, 4.0)  # or this share of them, within so many dB of the lowest


PARAMETERS = Parameters()
