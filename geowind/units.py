"""Array types and physical constants."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Shapes: TypeAlias = NDArray[np.object_]
"""An array of shapely geometries."""

WGS84 = "EPSG:4326"
EARTH_RADIUS_M = 6_371_008.8
HOURS_PER_YEAR = 8760
STANDARD_DENSITY_KG_M3 = 1.225
