"""Type names shared across the package."""

from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

Floats: TypeAlias = npt.NDArray[np.float64]
Integers: TypeAlias = npt.NDArray[np.int64]

# Anything that the input gate may be handed: a list, array, Series, frame, polars Series, ...
Data: TypeAlias = Any
