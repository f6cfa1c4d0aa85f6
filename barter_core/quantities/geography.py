"""The cost of carrying goods over a distance. The solver and the auditor must agree on it."""

import numpy as np

from barter_core.arrays import Floats, Integers
from barter_core.quantities.scales import SHARE_SCALE

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lat_a: Floats, lon_a: Floats, lat_b: Floats, lon_b: Floats) -> Floats:
    """The haversine distance between positions in degrees. The arrays broadcast."""
    lat_a, lon_a, lat_b, lon_b = map(np.radians, (lat_a, lon_a, lat_b, lon_b))
    cosines = np.cos(lat_a) * np.cos(lat_b)
    haversine = np.sin((lat_a - lat_b) / 2) ** 2 + cosines * np.sin((lon_a - lon_b) / 2) ** 2
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return km


def cost_share_e4(km: Floats, rate: Floats | float) -> Integers:
    """Rate times distance, rounded half up to 4 decimals."""
    return np.floor(km * rate * SHARE_SCALE + 0.5).astype(np.int64)
