"""The kinds of NumPy array that the core passes around, and one idiom for them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def spread_out(first: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """The ranges of these sizes from each `first`, end to end: each entry's range, and the entry."""
    which = np.repeat(np.arange(len(sizes)), sizes)
    return which, np.arange(len(which)) + (first - (np.cumsum(sizes) - sizes))[which]
