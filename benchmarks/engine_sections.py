"""Three engine flywheel sections in grey iron, for the benchmark and the tests."""

from compliance.mechanics.material import Material
from compliance.mechanics.sections import Region

IRON = Material(
    density_kg_m3=7200, modulus_gpa=100, poisson=0.26, tensile_mpa=250, behaviour="brittle"
)
SPEED_RPM = 5000

# fmt: off
FLAT = Region(IRON, (
    (25, 0, 0), (80, 0, 0), (80, 8, 4), (150, 8, 10), (170, -14, 3), (215, -14, 0), (215, 36, 0),
    (95, 36, 0), (88, 20, 6), (25, 20, 0),
))
POT = Region(IRON, (
    (36, 0, 0), (95, 0, 0), (105, 10, 8), (195, 10, 10), (205, -8, 0), (245, -8, 0), (245, 85, 0),
    (212, 85, 0), (212, 32, 5), (105, 32, 8), (95, 22, 8), (36, 22, 0),
))
WEB = Region(IRON, (
    (30, 0, 0), (70, 0, 0), (70, 22, 6), (220, 22, 6), (220, -10, 0), (285, -10, 0), (285, 70, 0),
    (220, 70, 0), (220, 36, 6), (70, 36, 6), (70, 55, 0), (30, 55, 0),
))
# fmt: on
SECTIONS = {"flat": FLAT, "pot": POT, "web": WEB}
