from fleet.gensets.trials.gost import GostResults
from fleet.gensets.trials.jbt import JbtResults
from fleet.gensets.trials.records import TrialRecords


def overall_verdict(records: TrialRecords) -> str:
    """Under the standard that the trial was planned for."""
    return (GostResults(records) if records.trial.under_gost else JbtResults(records)).verdict
