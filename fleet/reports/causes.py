"""The codes that decide how an act counts (RD 31.22.02-83, Appendix 3 and 2.3.9)."""

CAUSED_BY_ANOTHER = "595"  # a dependent failure, whatever the act's kind says
WORN_TO_THE_LIMIT = "1"  # a nature of failure
ASSEMBLY_REPLACED = "2"  # a remedy
FORCED_STOP = "4"  # a consequence
FOUND_AT_REST = ("3", "4", "5", "6")  # on starting, during maintenance, at a survey, on test
ON_STANDBY = "6"  # an operating mode

# Not the genset's own (GOST R 53176-2008, 5.2.1.10 b and c).
OUTSIDE_CONDITIONS = ("510", "512", "513", "514", "515", "516", "519")
BROKEN_INSTRUCTIONS = ("569", "570", "571", "572", "573", "574", "576")
