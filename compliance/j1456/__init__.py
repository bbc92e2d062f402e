"""SAE J1456 (DEC84) as pure functions over frozen dataclasses.

Speeds and strengths are decimals, and every comparison is exact.
"""

from compliance.j1456.evidence import (
    Application,
    Bar,
    Calibration,
    HardnessReading,
    Part,
    Policy,
    Prediction,
    Reference,
    SpinTest,
    Wheel,
)
from compliance.j1456.results import Evaluation, Finding, WheelResult
from compliance.j1456.speed import required_rpm
from compliance.j1456.verdict import evaluate

__all__ = [
    "Application",
    "Bar",
    "Calibration",
    "Evaluation",
    "Finding",
    "HardnessReading",
    "Part",
    "Policy",
    "Prediction",
    "Reference",
    "SpinTest",
    "Wheel",
    "WheelResult",
    "evaluate",
    "required_rpm",
]
