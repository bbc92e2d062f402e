"""Lists in from spreadsheets and out to them.

An import reads (`layout`, `cells`), checks without the write lock (`checking`, `matching`), and
then stores (`importing`). An export streams a query (`exporting`) through a writer (`writers`).
"""
