"""Exports of tensile testing machines, read by their structure and their vocabulary."""

from compliance.readers.tensile.reader import read_tensile
from compliance.readers.tensile.results import BarCurve, TensileBar, TensileFile

__all__ = ["BarCurve", "TensileBar", "TensileFile", "read_tensile"]
