"""What must hold for every figure."""

from itertools import combinations

from compliance.charts.figure import Box, Text


def texts(figure):
    return [shape for shape in figure.shapes if isinstance(shape, Text)]


def assert_legible(figure):
    """No text is cut off, and none lies on another."""
    page = Box(0, 0, figure.width, figure.height).grown(0.01)
    assert [text.text for text in texts(figure) if not page.holds(text.box)] == []
    boxes = [(text.text, text.box) for text in texts(figure)]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
