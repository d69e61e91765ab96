"""The colours of a map. Blue and orange stay apart in the common kinds of colour blindness."""

COVERED = "#2b83ba"
PARTLY = "#b9a9b4"
UNCOVERED = "#f0691f"
SITE = "#14213d"
EXISTING = "#7b3fa0"
COMPARED = "#12a26b"
CANDIDATE = "#6b7686"
OBSTACLE = "#4a5361"
AREA = "#3d7a4f"
KEEP_OUT = "#c0392b"
LAND = "#f6f7f9"
TERRAIN = "#e4d6bb"
LOW_TO_HIGH = ("#d3e2cc", "#e6e8cd", TERRAIN, "#f7f4ef")
BACKHAUL = "#0b7a5b"
# From no signal to a strong one.
SIGNAL = ("#e08a4e", "#f9d3ae", "#c6e2f0", "#8bbfe0", "#4a90c6", "#1c5a99")
SERVERS = ("#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#76b7b2", "#edc948", "#9c755f", "#ff9da7", "#86888c")
