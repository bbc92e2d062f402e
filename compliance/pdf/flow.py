"""Flows a report over pages.

Every block is cut into strips that span the page and are never split. The pages are therefore
known, and can be counted, before anything is drawn.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from compliance.pdf.drawing import Mark


class Area(NamedTuple):
    """The room inside a page's margins, in points."""

    width: float
    height: float


@dataclass(frozen=True)
class Strip:
    """Marks, with their origin at the strip's top left corner."""

    height: float
    marks: Sequence[Mark]
    gap: float = 0.0
    """Space above, which is dropped at the top of a page."""
    keep: bool = False
    """Whether it stays on the same page as the next strip."""
    head: Sequence["Strip"] = ()
    """What is repeated above it, if it starts a page."""


Block = Callable[[Area], Iterable[Strip]]
Page = list[tuple[float, Strip]]
"""Strips, each with its distance from the top."""


def _chains(strips: Iterable[Strip]) -> Iterator[list[Strip]]:
    chain: list[Strip] = []
    for strip in strips:
        chain.append(strip)
        if not strip.keep:
            yield chain
            chain = []
    if chain:
        yield chain


def paginate(blocks: Iterable[Block], area: Area) -> list[Page]:
    pages: list[Page] = [[]]
    y = 0.0
    for chain in _chains(strip for block in blocks for strip in block(area)):
        needs = [strip.gap + strip.height for strip in chain]
        # A chain too tall for any page has to be broken after all.
        if sum(needs) <= area.height:
            needs[0] = sum(needs)
        for strip, need in zip(chain, needs, strict=True):
            placed = [strip]
            if pages[-1] and y + need > area.height:
                pages.append([])
                y, placed = 0.0, [*strip.head, strip]
            for each in placed:
                y += each.gap if pages[-1] else 0
                pages[-1].append((y, each))
                y += each.height
    return pages
