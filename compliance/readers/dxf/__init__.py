"""Read the cross-section of a flywheel from a DXF drawing."""

from compliance.readers.dxf.corners import Corner
from compliance.readers.dxf.reader import DrawnSection, Outline, Sketch, read_dxf

__all__ = ["Corner", "DrawnSection", "Outline", "Sketch", "read_dxf"]
