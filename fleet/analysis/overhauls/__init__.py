"""Overhauls: those coming due, and the case for changing the interval between them."""
