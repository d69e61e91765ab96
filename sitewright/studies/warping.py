"""A single objective is modelled on whichever scale the trials find likelier, as only its order matters."""

import numpy as np

from sitewright.arrays import Floats
from sitewright.studies.beliefs import fitted
from sitewright.studies.parameters import PARAMETERS
from sitewright.surrogates.matern import Process


def warped_fit(x: Floats, y: Floats, inputs: int) -> Process:
    """The plain scale, or a logarithm that draws in the longer tail: a few very bad values, or a few very good."""
    plain = fitted(x, y, inputs, noisy=False)
    low, middle, high = np.quantile(y, [0, 0.5, 1])
    if low == high or len(y) > PARAMETERS.fitted_trials:
        return plain
    turn, end = (1, low) if middle - low < high - middle else (-1, high)
    shifted = turn * (y - end) + max(abs(middle - end), 1e-9 * (high - low))
    warped = fitted(x, turn * np.log(shifted), inputs, noisy=False, like=plain)
    return warped if warped.evidence - np.log(shifted).sum() > plain.evidence else plain
