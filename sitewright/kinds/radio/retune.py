"""Changes to existing sectors: the limits on them, what a plan changed, and fronts over changes and channels."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints, Json
from sitewright.kinds.kind import Sweep
from sitewright.kinds.radio.cells import cells_of
from sitewright.kinds.radio.problem import Radio, Retune, Span
from sitewright.kinds.radio.settings import SECTOR_SETTINGS, sector_list, sector_table
from sitewright.kinds.radio.stations import Stations
from sitewright.kinds.sweeps import CHANNELS

_ROUNDING = 1e-6


def read_retune(given: Mapping[str, Json]) -> Retune:
    spans = {name: (given[name]["min"], given[name]["max"]) for name in ("tilt_deg", "eirp_dbm") if name in given}
    return Retune(**{**given, **spans})  # type: ignore[arg-type]


def retune_warnings(problem: Radio) -> Iterator[str]:
    rule, built = problem.retune, problem.existing
    if rule is None:
        return
    if (rule.tilt_deg or rule.turn_deg) and not problem.antennas.directional(built).any():
        yield "The existing sites are omnis, so 'retune' can neither tilt nor turn them. Give an 'antenna'."
    if rule.channel and (problem.channels or 1) == 1 and not (built.channel > 1).any():
        yield "With one channel, 'retune' has no other to give. Set 'channels'."
    if rule.tilt_deg and rule.tilt_deg[0] >= 0 and rule.tilt_deg[1] > 0:
        yield "'retune' allows only upward tilts: 'tilt_deg' is up positive, so a downtilt is negative."
    if built.locked.all():
        yield "Every existing site is locked, so nothing can be retuned."


def changes(problem: Radio, now: Stations) -> int:
    """The sectors touched. One that is listed several times counts once."""
    touched = np.asarray(_moves(problem, now)[0].any(axis=2))
    if not touched.any():
        return 0
    cells = cells_of(problem, problem.existing)
    built = touched[cells.station, cells.sector]
    return int(len(np.unique(cells.beam[built])) + touched.sum() - built.sum())


def was(problem: Radio, now: Stations) -> Array:
    """For each existing site the old values of what changed, or None. With several sectors, `sectors` has all."""
    moved, old = _moves(problem, now)[0], sector_table(problem.existing)
    found = np.full(len(now), None)
    for row in np.flatnonzero(moved.any(axis=(1, 2))):
        first = zip(SECTOR_SETTINGS, old[row, 0].tolist(), moved[row, 0], strict=True)
        found[row] = {name: int(value) if name == "channel" else value for name, value, changed in first if changed}
        if moved[row, 1:].any():
            found[row]["sectors"] = sector_list(old[row].tolist(), bool(moved[row, :, 3].any()))
    return found


def retune_breaches(problem: Radio, now: Stations) -> dict[str, Ints]:
    """The existing sites that have each fault. A setting that stays as built breaks no limit."""
    if (rule := problem.retune) is None:
        return {}
    moved, step = _moves(problem, now)
    new, touched = sector_table(now.padded(moved.shape[1])), moved.any(axis=2)
    channels = (1, problem.channels or 1) if rule.channel else None
    faults = {
        "changes, although they are locked": touched & problem.existing.locked[:, None],
        "turned further than 'retune' allows": moved[..., 0] & ~(step[..., 0] <= rule.turn_deg + _ROUNDING),
        "a tilt that 'retune' does not allow": moved[..., 1] & ~_within(new[..., 1], rule.tilt_deg),
        "a power that 'retune' does not allow": moved[..., 2] & ~_within(new[..., 2], rule.eirp_dbm),
        "a channel that 'retune' does not allow": moved[..., 3] & ~_within(new[..., 3], channels),
        "another height, which 'retune' cannot give": ~np.isclose(now.height_m, problem.existing.height_m)[:, None],
    }
    if rule.max_changes is not None and (count := changes(problem, now)) > rule.max_changes:
        faults[f"changes to {count} sectors in all, more than the {rule.max_changes} of 'max_changes'"] = np.asarray(
            touched
        )
    return {fault: np.flatnonzero(sectors.any(axis=1)) for fault, sectors in faults.items()}


def interference_sweeps() -> dict[str, Sweep[Radio]]:
    return {
        "max_changes": Sweep(
            "max_changes", _with_changes, {"coverage": "max", "changes": "min"}, _change_counts, within="retune"
        ),
        "channels": CHANNELS,
    }


def _with_changes(problem: Radio, value: float) -> Radio:
    return replace(problem, retune=replace(problem.retune or Retune(), max_changes=int(value)))


def _change_counts(problem: Radio, metrics: Mapping[str, float]) -> list[int]:
    """Round numbers, denser where each change buys most."""
    stated = None if problem.retune is None else problem.retune.max_changes
    most = int(metrics["changes"]) if stated is None else stated
    steps = [step * 10**power for power in range(5) for step in (1, 2, 5) if step * 10**power < most]
    return sorted({0, *steps[-6:], most})


def _moves(problem: Radio, now: Stations) -> tuple[Bools, Floats]:
    """For each setting of each sector, whether it changed and by how much."""
    old = sector_table(problem.existing.padded(now.aims.shape[1]))
    new = sector_table(now.padded(old.shape[1]))
    step = np.abs(new - old)
    step[..., 0] = np.minimum(step[..., 0], 360 - step[..., 0])
    return (step > _ROUNDING) | (np.isnan(old) != np.isnan(new)), step


def _within(values: Floats, span: Span | None) -> Bools:
    low, high = span or (np.inf, -np.inf)
    return (low - _ROUNDING <= values) & (values <= high + _ROUNDING)
