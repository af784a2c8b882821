"""Recurring faults: the groups that the descriptions of failures fall into."""
