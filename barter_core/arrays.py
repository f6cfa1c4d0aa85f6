"""The kinds of NumPy array that the packages pass to each other."""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]  # never money
Mask = NDArray[np.bool_]
