"""A document as it is typed: a flat mapping of field names to texts.

A page's form, its self-saved draft and a workbook's cells all come to that mapping, so they share one reading.
"""
