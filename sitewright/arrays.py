"""Short names for the types that cross module borders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Index = int | np.integer[Any]
Flag = bool | np.bool_  # a kernel is compiled anew for each literal True or False, but once for NumPy's
Json = dict[str, Any]
