"""Rates, MTBF, lives and costs of a selection, and the page of records behind a figure."""
