"""Read a spin rig's log, and propose what happened to the wheel."""

from compliance.readers.trace.reader import read_trace
from compliance.readers.trace.result import Channel, Proposal, Series, SpinTrace

__all__ = ["Channel", "Proposal", "Series", "SpinTrace", "read_trace"]
