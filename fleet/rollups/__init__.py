"""Tables derived from the records, selections, and `tally`, where every rate starts."""
