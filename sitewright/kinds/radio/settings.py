"""A site's height, aims, power and channels, between the columns that users see and the arrays of stations."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Json
from sitewright.kinds.radio.stations import Stations

SECTOR_SETTINGS = ("azimuth_deg", "tilt_deg", "eirp_dbm", "channel")


def sector_table(stations: Stations) -> Floats:
    """`[station, sector]` holds the SECTOR_SETTINGS."""
    return np.dstack([stations.aims, stations.sector_dbm, stations.channel])


def with_sector_table(stations: Stations, table: Floats) -> Stations:
    return replace(stations, aims=table[..., :2].copy(), sector_dbm=table[..., 2].copy(), channel=table[..., 3].copy())


def with_settings(stations: Stations, settings: Mapping[str, Array], directional: Bools) -> Stations:
    """A site's figure holds for all its sectors, which turn together. A list of `sectors` overrules it.

    NaN leaves a setting as it is.
    """
    given = np.column_stack([setting(settings, name, np.full(len(stations), np.nan)) for name in SECTOR_SETTINGS])
    given[~directional, :2] = np.nan
    listed = enumerate(settings.get("sectors", ()))
    lists = {row: sectors for row, sectors in listed if isinstance(sectors, list) and directional[row]}
    table = sector_table(stations.padded(max(map(len, lists.values()), default=0)))
    wanted = np.repeat(given[:, None], table.shape[1], axis=1)
    wanted[..., 0] = (wanted[..., 0] + (table[..., 0] - table[:, :1, 0])) % 360
    table = np.where(np.isnan(wanted + table), table, wanted)
    for row, sectors in lists.items():
        eirp_dbm, channel = table[row, 0, 2:]
        table[row] = np.nan
        table[row, : len(sectors)] = [
            [own["azimuth_deg"] % 360, own["tilt_deg"], own.get("eirp_dbm", eirp_dbm), own.get("channel", channel)]
            for own in sectors
        ]
    return replace(with_sector_table(stations, table), height_m=setting(settings, "height_m", stations.height_m))


def setting(settings: Mapping[str, Array], name: str, default: Floats) -> Floats:
    given = np.asarray(settings.get(name, default), dtype=float)
    return np.where(np.isnan(given), default, given)


def setting_columns(stations: Stations, directional: Bools, channels: bool) -> dict[str, Array]:
    """`sectors` lists every sector, and the other columns repeat the first."""
    columns: dict[str, Array] = {"height_m": stations.height_m, "eirp_dbm": stations.sector_dbm[:, 0]}
    if channels:
        columns["channel"] = stations.channel[:, 0].astype(np.int64)
    if directional.any():
        azimuth, tilt = np.where(directional, stations.aims[:, 0].T, np.nan)
        rows = zip(sector_table(stations).tolist(), directional.tolist(), strict=True)
        lists = (sector_list(sectors, channels) if aimed else None for sectors, aimed in rows)
        columns |= {"azimuth_deg": azimuth, "tilt_deg": tilt, "sectors": np.fromiter(lists, object, len(stations))}
    return columns


def sector_list(rows: list[list[float]], channels: bool) -> list[Json]:
    """Each has a power of its own only if they differ."""
    rows = [row for row in rows if row[0] == row[0]]
    uneven = any(row[2] != rows[0][2] for row in rows)
    return [
        {"azimuth_deg": azimuth, "tilt_deg": tilt}
        | ({"eirp_dbm": eirp_dbm} if uneven else {})
        | ({"channel": int(channel)} if channels else {})
        for azimuth, tilt, eirp_dbm, channel in rows
    ]
