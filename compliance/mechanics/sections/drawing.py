"""Keeps the lines of a picture few enough to store."""

import math

import numpy as np
import shapely

from compliance.mechanics.sections.arrays import Floats
from compliance.mechanics.sections.result import Ring


def compact(rings: list[Floats], detail_mm: float, most_points: int) -> list[Ring]:
    """Closed lines, true to `detail_mm` or as nearly as `most_points` allows.

    Each is given with its first point repeated. One that is all detail comes back with fewer than
    three points.
    """
    owner = np.repeat(range(len(rings)), [len(ring) for ring in rings])
    lines = shapely.linestrings(np.concatenate(rings), indices=owner)
    digits = math.ceil(-math.log10(detail_mm))
    while True:
        simple = shapely.simplify(lines, detail_mm, preserve_topology=False)
        counts = np.asarray(shapely.get_num_coordinates(simple))
        if counts[counts > 3].sum() <= most_points:
            break
        detail_mm *= 1.5
    r, z = np.round(shapely.get_coordinates(simple), digits).T.tolist()
    points, ends = list(zip(r, z, strict=True)), np.cumsum(counts).tolist()
    return [tuple(points[start : end - 1]) for start, end in zip([0, *ends], ends, strict=False)]
