"""Size limits on input. `SITEWRIGHT_MAX_<NAME>` in the environment overrides each."""

import os

from sitewright.errors import InputError

DEFAULTS = {
    "points": 5_000_000,
    "grid_cells": 2_000_000,
    "map_cells": 25_000_000,
    "link_rows": 20_000_000,
    "raster_cells": 100_000_000,
    "vertices": 2_000_000,
    "nesting": 32,
    "columns": 2_000,
    "table_cells": 100_000_000,
    "unzipped_bytes": 500_000_000,
    "candidates": 1_000_000,
    "count": 20_000,
    "pairs": 200_000_000,
    "training_rows": 250_000,
    "transmitters": 500,
    "front_values": 100,
    "bootstrap_samples": 100_000,
    "time_limit_s": 3_600,
    "iterations": 100_000_000,
    "upload_bytes": 512 * 2**20,
    "json_bytes": 128 * 2**20,
    "json_lists": 10_000_000,
    "predictions": 100_000,
    "queued_runs": 10_000,
    "parameters": 100,
    "trials": 10_000,
    "pending_trials": 256,
    "storage_bytes": 100 * 2**30,
}


def limit(name: str) -> int:
    return int(os.environ.get(_setting(name)) or DEFAULTS[name])


def check_limit(name: str, amount: float, pointer: str = "") -> None:
    """Refuse `amount` if it passes the limit. Call it before the memory is spent."""
    if not amount <= limit(name):
        label = name.replace("_", " ")
        raise InputError(f"{amount:,.0f} is over the limit of {limit(name):,} for {label} ({_setting(name)}).", pointer)


def _setting(name: str) -> str:
    return f"SITEWRIGHT_MAX_{name.upper()}"
