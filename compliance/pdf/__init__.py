"""A report snapshot in, signed PDF bytes out.

`report.render` makes the PDF, `signing.sign` signs it and `verify.inspect` checks it. Nothing is
imported here, so that only those who need ReportLab or pyHanko wait for them to load.
"""
