from fleet.gensets.models.base import Closable, GensetRecord
from fleet.gensets.models.cards import Card, CardFailure, CardMaintenance
from fleet.gensets.models.in_service import ClosingReport, Declaration, Observation, Ruling
from fleet.gensets.models.norms import GensetNorm, NormTable
from fleet.gensets.models.trial_failures import TrialFailure
from fleet.gensets.models.trial_logs import LogEntry, TrialEvent
from fleet.gensets.models.trial_setup import Instrument, TrialPart, TrialSet
from fleet.gensets.models.trial_studies import Operation, TimeStudy
from fleet.gensets.models.trials import Trial

__all__ = [
    "Card",
    "CardFailure",
    "CardMaintenance",
    "Closable",
    "ClosingReport",
    "Declaration",
    "GensetNorm",
    "GensetRecord",
    "Instrument",
    "LogEntry",
    "NormTable",
    "Observation",
    "Operation",
    "Ruling",
    "TimeStudy",
    "Trial",
    "TrialEvent",
    "TrialFailure",
    "TrialPart",
    "TrialSet",
]
