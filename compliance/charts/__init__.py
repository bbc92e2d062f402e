"""Figures, each drawn once and shown both on a page and in the PDF.

`figure` has the primitives, `plot.Plot` a general XY plot, and the other modules one chart each.
"""
