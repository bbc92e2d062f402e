import os
import random

import numpy as np
import pytest

from compliance.readers.dxf import read_dxf
from compliance.readers.errors import ReadError
from tests.readers.drawings import ENGINE_SECTIONS, POT, loose, new, pieces, saved, vertices, xy

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_section_drawn_in_any_mix_of_ways_gives_its_own_corners(seed):
    rng = random.Random(seed)
    section = rng.choice(list(ENGINE_SECTIONS.values()))
    code, unit_mm = rng.choice([(4, 1), (1, 25.4), (6, 1000)])
    origin = complex(rng.uniform(-900, 900), rng.uniform(-900, 900))
    level = rng.random() < 0.5

    def move(point, side=1):
        r, z = side * point.real, point.imag
        return (origin + (complex(z, r) if level else complex(r, z))) / unit_mm

    parts = []
    for side in rng.choice([[1], [-1], [1, -1]]):
        for start, end, bulge in pieces(vertices(section, lambda p, side=side: move(p, side))):
            slip = 0 if bulge else rng.choice([0, 0.02, -0.02]) / unit_mm / abs(end - start)
            cut = start + (end - start) * rng.uniform(0.2, 0.8)
            end += slip * (end - start)
            halved = not bulge and rng.random() < 0.3
            parts += [(start, cut, 0), (end, cut, 0)] if halved else [(start, end, bulge)]
    parts += rng.sample(parts, 3)
    rng.shuffle(parts)
    drawing, space = new(unit=code, axis=(xy(move(-30j)), xy(move(99j))))
    loose(space, parts, mirrored_arcs=rng.random() < 0.5)
    (outline,) = read_dxf(saved(drawing, binary=rng.random() < 0.3)).outlines
    assert np.array(outline.corners) == pytest.approx(np.array(section), abs=1e-3)


@pytest.mark.parametrize("binary", [False, True])
def test_damage_gives_the_right_outline_a_question_or_a_refusal(binary):
    # Each point of loose linework is written twice, so damage cannot pass for another shape.
    drawing, space = new()
    loose(space, pieces(vertices(POT)))
    clean = saved(drawing, binary)
    entities = clean.index(b"LINE", clean.index(b"ENTITIES") + 200)
    rng = random.Random(5)
    refused = 0
    for _ in range(ROUNDS):
        at = rng.choice([rng.randrange(len(clean)), entities + rng.randrange(1800)])
        junk = rng.choice([b"", b"\n", b"9", b"-", b"e", b"\0", rng.randbytes(3)])
        try:
            read = read_dxf(clean[:at] + junk + clean[at + rng.choice([0, 1, 1, 40]) :])
        except ReadError:
            refused += 1
            continue
        assert bool(read.outlines) != bool(read.questions)
        for outline in read.outlines:
            sharp = [corner for corner in outline.corners if not corner.fillet_mm]
            for corner in (corner for corner in POT if not corner[2]):
                assert np.abs(np.array(sharp) - corner).max(axis=1).min() < 0.25
    assert 0 < refused < ROUNDS
