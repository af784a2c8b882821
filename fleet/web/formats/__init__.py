"""Dates in each language. Django's own English is American, which reads 03/04 as the fourth of March.

ISO comes first among the input formats, because that is the one a browser's date picker is given.
"""
