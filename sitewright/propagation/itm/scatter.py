"""ITM's forward scatter (section 4.3)."""

import math

from sitewright.compiled import inner_kernel
from sitewright.propagation.itm.geometry import Path

_SPACING_M = 200_000.0
# Equation 6.13: the factors of r^-2 and r^-4, for a scattering efficiency of 1 to 5.
_GAIN_CURVES = ((24.0, 25.0), (45.0, 80.0), (68.0, 177.0), (80.0, 395.0), (105.0, 705.0))


@inner_kernel
def scatter_line(path: Path, k: float, angle: float) -> tuple[float, float]:
    """The offset and slope of the attenuation, through 200 and 400 km past the horizons. With no scatter, the offset
    is infinite."""
    near = path.tx.horizon + path.rx.horizon + _SPACING_M
    far_gain, near_gain = _frequency_gain_db(path, k, near + _SPACING_M), _frequency_gain_db(path, k, near)
    # A large gain is taken as equal at both distances, which keeps the slope within reason.
    if far_gain > 15 or 15 < near_gain < math.inf:
        near_gain = far_gain
    if near_gain == math.inf:
        return math.inf, 0.0
    at_near = _attenuation_db(path, k, angle, near) + near_gain
    slope = (_attenuation_db(path, k, angle, near + _SPACING_M) + far_gain - at_near) / _SPACING_M
    return at_near - slope * near, slope


@inner_kernel
def _attenuation_db(path: Path, k: float, angle: float, s: float) -> float:
    """Equations 4.63, 6.8 and 6.9, less the frequency gain."""
    theta = angle + path.curvature * s
    d = theta * s
    a, b, c = (133.4, 0.332, -10.0) if d <= 10_000 else (104.6, 0.212, -2.5) if d <= 70_000 else (71.8, 0.157, 5.0)
    air = 0.1 * (path.refractivity - 301) * math.exp(-d / 40_000)
    return 10 * math.log10(47.7 * k * theta**4) + a + b * d / 1000 + c * math.log10(d) - air


@inner_kernel
def _frequency_gain_db(path: Path, k: float, s: float) -> float:
    """H0 of equations 4.61 to 4.67 and 6.10 to 6.14, or infinity where both antennas are too low for scatter."""
    longer, shorter = (path.tx, path.rx) if path.tx.horizon >= path.rx.horizon else (path.rx, path.tx)
    theta, n = longer.angle + shorter.angle + path.curvature * s, path.refractivity
    r1, r2 = 2 * k * theta * longer.effective, 2 * k * theta * shorter.effective
    if max(r1, r2) < 0.2:
        return math.inf
    skew = (s - longer.horizon + shorter.horizon) / (s + longer.horizon - shorter.horizon)
    crossing = skew * s * theta / (1 + skew) ** 2
    thinning = math.exp(-(min(crossing / 8000, 1.7) ** 6))
    efficiency = crossing / 1756 * (1 + (0.031 - 2.32e-3 * n + 5.67e-6 * n * n) * thinning)
    gain = (_curve_db(r1, efficiency) + _curve_db(r2, efficiency)) / 2
    asymmetry = math.log10(max(skew, 0.1)) * math.log10(min(max(r2 / (skew * r1), 0.1), 10.0))
    gain = max(gain + min(gain, 6 * (0.6 - math.log10(max(efficiency, 1.0))) * asymmetry), 0.0)
    if efficiency >= 1:
        return gain
    root = math.sqrt(2)
    none = 10 * math.log10(((1 + root / r1) * (1 + root / r2)) ** 2 * (r1 + r2) / (r1 + r2 + 2 * root))
    return none + efficiency * (gain - none)


@inner_kernel
def _curve_db(r: float, efficiency: float) -> float:
    at = min(max(efficiency, 1.0), 5.0) - 1
    row = min(int(at), 3)
    (a, b), (c, d) = _GAIN_CURVES[row], _GAIN_CURVES[row + 1]
    low, high = 10 * math.log10(1 + a / r**2 + b / r**4), 10 * math.log10(1 + c / r**2 + d / r**4)
    return low + (at - row) * (high - low)
