"""Finite elements on a wheel's real cross-section. See docs/sections.md.

Bolt holes and slots are not modelled: a `MarkedArea` carries their stress concentration factor.
"""

from compliance.mechanics.sections.analysis import SOLVER_VERSION, analyse, outline
from compliance.mechanics.sections.model import (
    MAX_AREAS,
    MAX_CORNERS,
    MAX_REGIONS,
    MarkedArea,
    Region,
)
from compliance.mechanics.sections.result import (
    AreaStress,
    Peak,
    RefinementPass,
    RingFit,
    SectionOutline,
    SectionResult,
    SingularPlace,
    StressBand,
    StressMap,
)
from compliance.mechanics.sections.templates import flat_template, pot_template, ring_gear_template

__all__ = [
    "MAX_AREAS",
    "MAX_CORNERS",
    "MAX_REGIONS",
    "SOLVER_VERSION",
    "AreaStress",
    "MarkedArea",
    "Peak",
    "RefinementPass",
    "Region",
    "RingFit",
    "SectionOutline",
    "SectionResult",
    "SingularPlace",
    "StressBand",
    "StressMap",
    "analyse",
    "flat_template",
    "outline",
    "pot_template",
    "ring_gear_template",
]
