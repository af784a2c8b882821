"""Importing and exporting the fleet's tables."""
