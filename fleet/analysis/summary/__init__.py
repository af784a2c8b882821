"""The summary sheet of RD 31.22.02-83, 3.2.4 and Table 4."""
