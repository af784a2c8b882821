"""The formats of workbooks. Each is streamed into a `Book`, which measures what it is given before it keeps it.

The libraries that lay a sheet out as a rectangle take their memory first, and do not tell of formulas without values,
number formats, hidden rows or outlines.
"""
