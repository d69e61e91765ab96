"""Antenna patterns: MSI Planet text (.msi, .pln), and the bare lists of `antenna_lists`.

The dataset's arrays `horizontal` and `vertical` have rows of angle and loss from the peak, and its
`meta["details"]` has `gain_dbi`.
"""

import re

import numpy as np

from sitewright.arrays import Floats
from sitewright.errors import InputError
from sitewright.files.antenna_lists import listed_cuts
from sitewright.files.dataset import Dataset
from sitewright.files.text import decode
from sitewright.files.units import DIPOLE_DBI

_CUTS = ("HORIZONTAL", "VERTICAL")
_MOST_BYTES = 1_000_000
_NUMBER = r"[-+]?(?:\d{1,9}(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,2})?"
_ROW = re.compile(rf"({_NUMBER})[\s;]+({_NUMBER})")


def read_antenna(data: bytes, elevations: bytes | None = None) -> Dataset:
    """`elevations` is the .el file that goes with a .az."""
    if len(data) > _MOST_BYTES:
        raise InputError(f"An antenna pattern may have up to {_MOST_BYTES:,} bytes, but this has {len(data):,}.")
    warnings: list[str] = []
    if re.search(r"(?im)^\s*(horizontal|vertical)", text := decode(data)):
        header, rows = _sections(text)
    else:
        listed = listed_cuts(text, None if elevations is None else decode(elevations))
        header, rows = {}, {name: cut.tolist() for name, cut in zip(_CUTS, listed, strict=True)}
    across, down = (_cut(name, header.get(name), rows[name], warnings) for name in _CUTS)
    # A tilted beam's loss at the horizon is in both cuts, and must count once.
    across[:, 1] -= min(across[:, 1].min(), np.interp(0, down[:, 0], down[:, 1], period=360))
    cuts = {"horizontal": across, "vertical": down}
    details = {"gain_dbi": _gain_dbi(header.get("GAIN"), warnings), "frequency_mhz": _mhz(header.get("FREQUENCY", ""))}
    count = sum(len(cut) for cut in cuts.values())
    return Dataset("antenna", count, cuts, {"details": details}, columns=list(cuts), warnings=warnings)


def _sections(text: str) -> tuple[dict[str, str], dict[str, list[list[float]]]]:
    """What follows each keyword, and the rows under each cut."""
    header: dict[str, str] = {}
    rows: dict[str, list[list[float]]] = {name: [] for name in _CUTS}
    keyword = ""
    for number, line in enumerate(text.splitlines(), start=1):
        line = line.strip(" \t\x1a")
        if named := re.fullmatch(r"([A-Za-z_]+)[\s:=]*(.*)", line):
            keyword = named[1].upper()
            if keyword in _CUTS and keyword in header:
                raise InputError(f"Line {number} starts a second {keyword} cut. Give one pattern a file.")
            header[keyword] = named[2]
        elif line and keyword in _CUTS:
            if not (row := _ROW.fullmatch(line)):
                raise InputError(f"Line {number} must be an angle and a loss in dB, not {line[:50]!r}.")
            rows[keyword].append([_float(row[1]), _float(row[2])])
    return header, rows


def _cut(name: str, stated: str | None, rows: list[list[float]], warnings: list[str]) -> Floats:
    if not rows:
        raise InputError(f"The pattern has no {name} cut.")
    if stated and re.fullmatch(r"\d{1,9}", stated) and int(stated) != len(rows):
        raise InputError(f"The {name} cut announces {stated} rows but has {len(rows)}.")
    angle, loss = np.array(rows).T
    if np.abs(angle).max() > 360 or np.abs(loss).max() > 1000:
        raise InputError(f"The {name} cut has an angle beyond 360 degrees, or a loss beyond 1,000 dB.")
    if -loss.min() > loss.max():
        warnings.append(f"The {name} cut is negative, so it is read as gains, not losses.")
        loss = -loss
    if loss.min() < -0.5:
        warnings.append(f"The least loss of the {name} cut is {loss.min():g} dB; the cut is shifted to make it 0.")
    return np.column_stack([angle % 360, loss - min(loss.min(), 0)])


def _gain_dbi(text: str | None, warnings: list[str]) -> float:
    if text is None:
        warnings.append("The pattern has no GAIN, so 0 dBi is assumed.")
        return 0.0
    given = re.fullmatch(rf"(?:\(?(dB[di])\)?\s*)?({_NUMBER})\s*\(?(dB[di]?)?\)?", text, re.IGNORECASE)
    if not given or abs(_float(given[2])) > 100:
        raise InputError(f"GAIN must be like '15 dBd' or '17.15 dBi', not {text[:50]!r}.")
    unit = (given[1] or given[3] or "").lower()
    if unit not in ("dbd", "dbi"):
        warnings.append("GAIN is in neither dBd nor dBi, so dBd is assumed, as is usual in this format.")
    return round(_float(given[2]) + (0 if unit == "dbi" else DIPOLE_DBI), 6)


def _mhz(text: str) -> float | None:
    """The first frequency named."""
    first = re.search(_NUMBER, text)
    return _float(first[0]) * (1000 if "ghz" in text.lower() else 1) if first else None


def _float(text: str) -> float:
    return float(text.replace(",", "."))
