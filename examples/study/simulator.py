"""A toy simulator of two cells that face each other along a road, to try `sitewright study` with:

sitewright study examples/study/study.json --trials 40 --parallel 2 -- python examples/study/simulator.py
"""

import json
import math
import sys

ROAD_M, MAST_M, NOISE_DBM = 2_000, 30, -100
ANTENNAS = {"narrow": (6, 18), "wide": (14, 14)}  # vertical beamwidth and gain


def level_dbm(settings: dict, tilt: float, metres: float) -> float:
    beamwidth, gain = ANTENNAS[settings["antenna"]]
    off_axis = math.degrees(math.atan2(MAST_M, metres)) + tilt
    return settings["power_dbm"] + gain - min(12 * (off_axis / beamwidth) ** 2, 25) - 30 - 35 * math.log10(metres)


def simulate(settings: dict) -> dict:
    rates = []
    for metres in range(50, ROAD_M, 50):
        levels = (
            level_dbm(settings, settings["tilt_1"], metres),
            level_dbm(settings, settings["tilt_2"], ROAD_M - metres),
        )
        weak, strong = sorted(10 ** ((level - NOISE_DBM) / 10) for level in levels)
        rates.append(math.log2(1 + strong / (1 + weak)))
    beyond = max(level_dbm(settings, settings[tilt], 3 * ROAD_M) for tilt in ("tilt_1", "tilt_2"))
    return {"throughput": sum(rates) / len(rates), "spill": 10 ** ((beyond - NOISE_DBM) / 10)}


if __name__ == "__main__":
    print(json.dumps(simulate(json.load(sys.stdin))))
