"""Runs CalculiX on one of our meshes, as CAX6 elements. For tests and benchmarks only."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from compliance.mechanics.material import Material
from compliance.mechanics.sections.arrays import Floats
from compliance.mechanics.sections.elasticity import USUAL_TRANSVERSE_POISSON
from compliance.mechanics.sections.geometry import Section, spin
from compliance.mechanics.sections.mesh import Mesh


@dataclass(frozen=True)
class Run:
    """`stress` has rows of radial, axial, hoop and shear stress in MPa, and a column per node.

    The times are those of the `ccx` process alone, without writing its input or reading its output.
    """

    stress: Floats
    wall_s: float
    cpu_s: float
    memory_mb: float


def run(ccx: str, section: Section, mesh: Mesh, speed_rpm: float) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "wheel.inp").write_text("\n".join(_deck(section, mesh, speed_rpm)) + "\n")
        wall_s, cpu_s, memory_mb = measure([ccx, "wheel"], folder)
        stress = _stresses(Path(folder, "wheel.frd").read_text(), len(mesh.nodes))
    return Run(stress, wall_s, cpu_s, memory_mb)


# A child's peak memory starts from its parent's, so a small process does the launching.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
wall_s, usage = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
unit = 1 if sys.platform == "darwin" else 1024
print(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)
"""
# Idle threads spin, which would count against a program as CPU time.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def measure(command: list[str], folder: str) -> tuple[float, float, float]:
    """A program's wall time and CPU time in seconds, and its peak memory in MB. Not for Windows."""
    printed = subprocess.check_output(
        [sys.executable, "-S", "-c", _LAUNCHER, *command], cwd=folder, env=os.environ | _ONE_THREAD
    )
    wall_s, cpu_s, memory_mb = map(float, printed.split())
    return wall_s, cpu_s, memory_mb


def _deck(section: Section, mesh: Mesh, speed_rpm: float) -> Iterator[str]:
    yield "*NODE, NSET=NALL"
    for number, node in enumerate(mesh.nodes.tolist(), 1):
        yield f"{number},{node.real:.10f},{node.imag:.10f},0"
    for index, region in enumerate(section.regions):
        yield f"*ELEMENT, TYPE=CAX6, ELSET=R{index}"
        for number in np.flatnonzero(mesh.region == index).tolist():
            yield ",".join(map(str, [number + 1, *(mesh.elements[number] + 1)]))
        yield f"*MATERIAL, NAME=M{index}"
        yield from _elastic(region.material)
        yield f"*DENSITY\n{region.material.density_kg_m3 * 1e-12:.9e}"
        yield f"*SOLID SECTION, ELSET=R{index}, MATERIAL=M{index}"
    yield "*BOUNDARY\n1,2,2"
    for number in np.flatnonzero(mesh.nodes.real == 0).tolist():
        yield f"{number + 1},1,1"
    yield "*STEP\n*STATIC\n*DLOAD"
    for index in range(len(section.regions)):
        yield f"R{index},CENTRIF,{spin(speed_rpm):.9e},0,0,0,0,1,0"
    yield "*EL FILE, OUTPUT=2D\nS,NOE\n*END STEP"


def _elastic(material: Material) -> Iterator[str]:
    along, across = material.modulus_gpa * 1e3, material.across_modulus_gpa * 1e3
    if material.behaviour != "composite":
        yield f"*ELASTIC\n{along},{material.poisson}"
        return
    cross = material.transverse_poisson or USUAL_TRANSVERSE_POISSON
    minor, shear = material.poisson * across / along, across / (2 * (1 + cross))
    # Directions 1, 2 and 3 are radial, axial and hoop. The last two shear moduli carry no load.
    constants = (across, across, along, cross, minor, minor, shear, shear)
    yield "*ELASTIC, TYPE=ENGINEERING CONSTANTS"
    yield ",".join(f"{constant:.9g}" for constant in constants)
    yield f"{shear:.9g}"


def _stresses(results: str, nodes: int) -> Floats:
    block = results.partition(" -4  STRESS")[2].partition("\n -3")[0]
    rows = [line for line in block.splitlines() if line.startswith(" -1")]
    if len(rows) != nodes:
        raise RuntimeError(f"CalculiX gave stress at {len(rows)} of {nodes} nodes.")
    return np.array([[float(row[13 + 12 * i : 25 + 12 * i]) for row in rows] for i in range(4)])
