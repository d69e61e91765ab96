"""ITM's reference attenuation (section 4): the median loss over that of free space. `k` is the wave number."""

import math

from sitewright.compiled import inner_kernel
from sitewright.propagation.itm.geometry import Path, Terminal, seen_share
from sitewright.propagation.itm.scatter import scatter_line

# A of equation 4.18, as it follows from an earth of 4/3 times 6,370 km.
_VOGLER = (4 / 3 * 6_370_000) ** (2 / 3) * 47.7 ** (1 / 3) / 1000


@inner_kernel
def reference_db(path: Path, k: float, impedance: complex) -> float:
    """Equation 4.1: a line fitted to diffraction, which bends towards two rays nearby and towards scatter far off."""
    tx, rx = path.tx, path.rx
    smooth = math.sqrt(2 * tx.effective / path.curvature) + math.sqrt(2 * rx.effective / path.curvature)
    horizons, scale = tx.horizon + rx.horizon, (k * path.curvature**2) ** (-1 / 3)
    angle = max(tx.angle + rx.angle, -horizons * path.curvature)
    near = max(smooth, horizons + 1.3787 * scale)
    far, admittance = near + 2.7574 * scale, 1 / abs(impedance)
    (tx_x, tx_gain), (rx_x, rx_gain) = _height_gain(tx, k, admittance), _height_gain(rx, k, admittance)
    at_near = _diffraction_db(path, k, admittance, angle, tx_x + rx_x, tx_gain + rx_gain, near)
    slope = (_diffraction_db(path, k, admittance, angle, tx_x + rx_x, tx_gain + rx_gain, far) - at_near) / (far - near)
    clutter = min(15.0, 5 * math.log10(1 + 4.77e-4 * k * tx.height * rx.height * _roughness(path, smooth)))
    offset = at_near + clutter - slope * near
    if path.length < smooth:
        return max(_sight_db(path, k, impedance, offset, slope, smooth), 0.0)
    scatter_offset, scatter_slope = scatter_line(path, k, angle)
    meeting = (scatter_offset - offset) / (slope - scatter_slope) if scatter_offset < math.inf else math.inf
    beyond = max(path.length - max(smooth, horizons + 0.3 * scale * math.log(47.7 * k), meeting), 0.0)
    return max(offset + slope * (path.length - beyond) + scatter_slope * beyond, 0.0)


@inner_kernel
def _roughness(path: Path, metres: float) -> float:
    """Equation 3.10."""
    irregularity = path.irregularity * seen_share(metres)
    return 0.78 * irregularity * math.exp(-math.sqrt(math.sqrt(irregularity / 16)))


@inner_kernel
def _diffraction_db(path: Path, k: float, admittance: float, angle: float, x: float, gains: float, s: float) -> float:
    """Equations 4.9 to 4.20 at the distance `s`, less the clutter factor: two knife edges, and a rounded earth."""
    tx, rx, horizons = path.tx, path.rx, path.tx.horizon + path.rx.horizon
    theta, between = angle + s * path.curvature, s - horizons
    edges = _edge_db(k, theta, tx.horizon, between) + _edge_db(k, theta, rx.horizon, between)
    alpha = (k * between / theta) ** (1 / 3)
    # Over sea water at low frequencies, the approximation of B can turn the sum negative.
    x = max(x + _VOGLER * (1.607 - admittance / alpha) * alpha * theta, 1.0)
    rounded = _distance_db(x) - gains - 20
    heights = math.sqrt((tx.effective * rx.effective + 10) / (tx.height * rx.height + 10))
    q = min(k * path.irregularity * seen_share(s), 6283.2) * (heights + (horizons + angle / path.curvature) / s)
    return edges + (rounded - edges) * 25.1 / (25.1 + math.sqrt(q))


@inner_kernel
def _edge_db(k: float, theta: float, horizon: float, between: float) -> float:
    """Equations 4.13 and 6.1."""
    v = theta / 2 * math.sqrt(k / math.pi * horizon * between / (between + horizon))
    return 6.02 + 9.11 * v - 1.27 * v * v if v < 2.4 else 12.953 + 20 * math.log10(v)


@inner_kernel
def _distance_db(x: float) -> float:
    """Equation 6.3."""
    return 0.05751 * x - 10 * math.log10(x)


@inner_kernel
def _height_gain(end: Terminal, k: float, admittance: float) -> tuple[float, float]:
    """Equations 4.18 and 6.4 to 6.6: a terminal's x, and F(x, K)."""
    curvature = 2 * end.effective / end.horizon**2
    alpha = (k / curvature) ** (1 / 3)
    surface = admittance / alpha
    x = _VOGLER * (1.607 - surface) * alpha * curvature * end.horizon
    if x >= 2000:
        return x, _distance_db(x)
    low = 40 * math.log10(max(x, 1.0)) - 117
    if x >= 200:
        high = _distance_db(x)
        return x, high + 0.0134 * x * math.exp(-x / 200) * (low - high)
    decades = math.log10(surface)
    return x, low if decades < -5 or -x * decades**3 > 450 else 2.5e-5 * x * x / surface + 20 * decades - 15


@inner_kernel
def _sight_db(path: Path, k: float, impedance: complex, offset: float, slope: float, d2: float) -> float:
    """Equations 4.26 to 4.42: a rising curve in d and ln d through up to two near points, and the line at `d2`."""
    horizons, d0 = path.tx.horizon + path.rx.horizon, 1.908 * k * path.tx.effective * path.rx.effective
    if offset >= 0:
        d0 = min(d0, horizons / 2)
    d1 = 0.75 * d0 + horizons / 4 if offset >= 0 else max(-offset / slope, horizons / 4)
    weight = 1 / (1 + 47.7 * k * path.irregularity / max(10_000.0, d2))
    a2 = offset + slope * d2
    a1 = weight * _two_rays_db(path, k, impedance, d1) + (1 - weight) * (offset + slope * d1)
    k1, k2 = max(a2 - a1, 0.0) / (d2 - d1), 0.0
    if d0 < d1:
        a0 = weight * _two_rays_db(path, k, impedance, d0) + (1 - weight) * (offset + slope * d0)
        span = math.log(d2 / d0)
        bent = ((d2 - d0) * (a1 - a0) - (d1 - d0) * (a2 - a0)) / ((d2 - d0) * math.log(d1 / d0) - (d1 - d0) * span)
        if offset > 0 or bent > 0:
            k2 = max(bent, 0.0)
            k1 = (a2 - a0 - k2 * span) / (d2 - d0)
            if k1 < 0:
                k1, k2 = 0.0, max(a2 - a0, 0.0) / span
    if k1 == 0 and k2 == 0:
        k1 = slope
    return a2 + k1 * (path.length - d2) + k2 * math.log(path.length / d2)


@inner_kernel
def _two_rays_db(path: Path, k: float, impedance: complex, s: float) -> float:
    """Equations 4.46 to 4.51."""
    heights = path.tx.effective + path.rx.effective
    sine = heights / math.sqrt(s * s + heights * heights)
    reflected = (sine - impedance) / (sine + impedance) * math.exp(-min(k * _roughness(path, s) * sine, 10.0))
    power = reflected.real**2 + reflected.imag**2
    if power < max(0.25, sine):
        reflected *= math.sqrt(sine / power)
    phase = 2 * k * path.tx.effective * path.rx.effective / s
    if phase > math.pi / 2:
        phase = math.pi - (math.pi / 2) ** 2 / phase
    return -10 * math.log10((math.cos(phase) + reflected.real) ** 2 + (reflected.imag - math.sin(phase)) ** 2)
