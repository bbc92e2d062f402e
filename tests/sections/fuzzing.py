"""Seeded random sections: most of them awkward, many impossible."""

import cmath
import math
import random

from benchmarks.engine_sections import IRON, random_wheel
from compliance.mechanics.sections import MarkedArea, Region
from tests.sections.shapes import CARBON, GLASS, STEEL, TITANIUM, block

MATERIALS = [IRON, STEEL, TITANIUM, GLASS, CARBON]


def star(chance):
    """A simple outline with corners of every sharpness, at any scale."""
    size = 10 ** chance.uniform(-0.5, 3)
    centre = size * chance.choice([0.6, 1.001, 3, 4.5])
    angles = sorted(chance.uniform(0, math.tau) for _ in range(chance.randint(3, 14)))
    points = [centre + cmath.rect(size * chance.uniform(0.3, 1), angle) for angle in angles]
    fillet = chance.choice([0, 0.01, max(0.01, size / 100), max(0.01, size / 20)])
    corners = tuple((max(p.real, 0), p.imag, chance.choice([fillet] * 5 + [0])) for p in points)
    return [Region(chance.choice(MATERIALS), corners)]


def grid(chance):
    """Corners on a coarse grid, so that edges run along, through and up to one another."""

    def corner():
        return 10 * chance.randint(0, 4), 10 * chance.randint(0, 3), chance.choice([0, 0, 0, 5, 10])

    return [
        Region(chance.choice(MATERIALS), tuple(corner() for _ in range(chance.randint(3, 5))))
        for _ in range(chance.randint(1, 2))
    ]


def blocks(chance):
    """Rectangles in a row that meet exactly, nearly or at a corner; the last may be shrunk on."""
    regions, inner, count = [], chance.choice([0, 0.002, 1, 30]), chance.randint(2, 4)
    for number in range(count):
        outer = inner + chance.choice([0.02, 2, 20, 20, 80, 80])
        low = chance.choice([0, 0, 0, 5, 10, 0.0005, 0.0014, 0.002, 0.05])
        high = low + chance.choice([0.5, 10, 10, 20, 20])
        fit = chance.choice([0, 0.01, 0.3]) if number == count - 1 else 0
        regions.append(block(chance.choice(MATERIALS), inner, outer, low, high, fit))
        inner = outer + chance.choice([0, 0, 0, 0, 0, 0.0007, -0.0007, 0.0012, 0.01])
    return regions


def ringed(chance):
    """A real wheel with a ring somewhere on its rim, or hanging over the end."""
    wheel = random_wheel(chance.randrange(10**6))
    (outer, low, _), (_, high, _) = wheel.outline[5:7]
    start = chance.choice([low, low - 3, chance.uniform(low, high - 1)])
    end = start + chance.uniform(8, 25)
    return [wheel, block(STEEL, outer, outer + chance.uniform(8, 25), start, end, chance.random())]


def case(seed):
    """The arguments of `analyse`."""
    chance = random.Random(seed)
    regions = [star, grid, blocks, star, grid, blocks, ringed][seed % 7](chance)
    areas = [
        MarkedArea("area", r, z, chance.choice([0.1, 3, 12, 500]), chance.choice([1, 2.5]))
        for r, z, _ in chance.sample(regions[0].outline, chance.choice([0, 0, 1, 2]))
    ]
    return regions, chance.choice([1, 2_000, 6_000, 500_000]), areas
