"""Engine flywheel sections in grey iron, for the benchmark and the tests."""

import random

from compliance.mechanics.material import Material
from compliance.mechanics.sections import Region
from compliance.mechanics.sections.elasticity import principal
from compliance.mechanics.sections.geometry import build, spin
from compliance.mechanics.sections.mesher import first_mesh
from compliance.mechanics.sections.solution import Solution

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


def random_wheel(seed: int) -> Region:
    """A hub, web and rim of random proportions, with sloping steps and a fillet in each hollow."""
    uniform = random.Random(seed).uniform
    outer = uniform(120, 350)
    bore = outer * uniform(0.04, 0.2) if seed % 5 else 0.0
    hub, rim = outer * uniform(0.26, 0.4), outer * uniform(0.65, 0.9)
    faces = []
    for side in (-1, 1):
        web, hub_step, rim_step = uniform(3, 14), uniform(4, 25), uniform(4, 50)
        faces.append(
            [
                (bore, side * (web + hub_step), 0.0),
                (hub - max(0, uniform(-6, 6)), side * (web + hub_step), 0.0),
                (hub, side * web, min(hub_step, 10) * uniform(0.3, 1) ** 2),
                (rim, side * web, min(rim_step, 10) * uniform(0.3, 1) ** 2),
                (rim + max(0, uniform(-8, 8)), side * (web + rim_step), 0.0),
                (outer, side * (web + rim_step), 0.0),
            ]
        )
    return Region(IRON, (*faces[0], *reversed(faces[1])))


def fine_peak_mpa(region: Region) -> float:
    """The peak found without error estimates: a fine mesh, refined wherever stress is high."""
    section = build([region])
    mesh = first_mesh(section, section.area_mm2**0.5 / 30)
    for share in (0.7, 0.9, 0.97):
        solution = Solution(section, mesh)
        values = principal(solution.stress(spin(SPEED_RPM)).values)
        mesh = mesh.refined(solution.highest(values) > share * values.max())
    return float(principal(Solution(section, mesh).stress(spin(SPEED_RPM)).values).max())
