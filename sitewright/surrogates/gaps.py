"""Values that stand for no reading at all."""

import numpy as np

from sitewright.arrays import Bools, Floats

_CODES = [sign * code for sign in (-1, 1) for code in (999, 9999, 99999, 32767, 32768, 65535, 2**31 - 1, 2**31)] + [
    -340,
    -200,
    255,
]
_FENCE = 10.0


def sentinels(values: Floats) -> Bools:
    """Values that lie far from all the others: a known code by more than their spread, and any other by ten times.

    The spread is measured without the values in doubt, so that many of them cannot hide each other.
    """
    coded = np.isin(values, _CODES)
    rest = values[~coded & np.isfinite(values)]
    if len(rest) < 5:
        return np.zeros(len(values), bool)
    (low, high), ordered = np.quantile(rest, [0.1, 0.9]), np.unique(rest)
    spread = high - low or np.ptp(rest)
    far = coded & (np.maximum(ordered[0] - values, values - ordered[-1]) > spread)
    gaps = np.flatnonzero(np.diff(ordered) > _FENCE * spread) if spread else np.empty(0, int)
    least, most = (
        ordered[gaps[ordered[gaps] < low] + 1].max(initial=-np.inf),
        ordered[gaps[ordered[gaps] >= high]].min(initial=np.inf),
    )
    stray = (values < least) | (values > most)
    return far | (stray & (len(np.unique(values[stray])) <= 2))


def rows_named(rows: Bools) -> str:
    """For a message. Rows count from 1, below any header."""
    found = np.flatnonzero(rows) + 1
    return (
        f"row{'s' * (len(found) > 1)} "
        + ", ".join(map(str, found[:10]))
        + f" and {len(found) - 10:,} more" * (len(found) > 10)
    )
