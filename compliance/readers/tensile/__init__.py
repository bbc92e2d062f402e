"""Exports of tensile testing machines, read by their structure and their vocabulary."""

from compliance.readers.tensile.reader import read_tensile
from compliance.readers.tensile.results import Curve, TensileBar, TensileFile

__all__ = ["Curve", "TensileBar", "TensileFile", "read_tensile"]
