"""The tuned numbers of the solver `auto`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    generated: int = 400  # the fewest spots that are generated if there are no candidates
    start_share: float = 0.4  # of the run, for the views of a warm start
    first_share: float = 0.2  # of the rest, for a first small matrix, and for each covering search
    matrix_share: float = 0.3  # of the rest, for the full matrix

    first_lines: int = 4_000  # sight lines in the first matrix
    lines: int = 600_000  # in the full one
    lines_a_spot: int = 100  # the fewest in either
    spots: tuple[int, int] = (16, 2_000)  # in a matrix: the fewest even after a stop, and the most for a small count

    temperature: float = 0.03  # at the start of an annealing cycle, as a share of what one sensor detects
    cycle_a_sensor: int = 40  # iterations in a cycle, for each sensor
    progress: float = 1e-6  # the least gain, as a share of all weight, that counts as progress
    worthwhile: float = 1e-7  # the least share of the open weight for which a sensor is placed

    bound_share: float = 0.15  # of the time after the first plans
    bound_steps: int = 400
    bound_entries: tuple[float, float] = (2e5, 6e6)  # the fewest and most that its matrix may have
    bound_pace: tuple[float, float] = (4e6, 2e4)  # between those: for each second, or else for each iteration
    cells_a_width: tuple[float, ...] = (
        0.5,
        1,
        2,
        4,
        8,
        16,
    )  # of aims, in the half angle; the finest that fits is taken

    neighbours: int = 10  # sensors that are aimed together
    removals: tuple[float, ...] = (0.3, 0.35, 0.25, 0.1)  # the chances of removing 1 to 4 of them
    move_chances: tuple[float, float] = (0.1, 0.5)  # of moving one instead: if the matrix holds most spots, if not
    noise: tuple[float, float] = (0.02, 0.3)  # the range of the blur on gains when they are replaced
    spendthrift_chance: float = 0.3  # of costs then counting less
    shortlist: int = 120  # the most spots that are all weighed as replacements
    near_spots: int = 12  # among which a moved sensor's new spot is drawn

    aim_steps: int = 12  # gradient steps after each move
    stride_factors: tuple[float, float] = (0.5, 1.2)  # when a gradient turns, and when it keeps its sign
    sharpest: float = 12.0  # slope times half-angle beyond which a lobe is blurred first, as its gradient leads nowhere


PARAMETERS = Parameters()
