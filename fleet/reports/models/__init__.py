from fleet.reports.models.acts import ClaimState, FailureAct
from fleet.reports.models.documents import Document, TechnicalReport
from fleet.reports.models.follow_up import Attachment, CorrectiveAction, ReceivedWorkbook, Reminder
from fleet.reports.models.hours import HoursRecord, MeterReading
from fleet.reports.models.lines import Degradation, ForcedStop, MaintenanceRecord, SpareRequest
from fleet.reports.models.measurements import Measurement
from fleet.reports.models.outages import Outage
from fleet.reports.models.records import Record, Status

__all__ = [
    "Attachment",
    "ClaimState",
    "CorrectiveAction",
    "Degradation",
    "Document",
    "FailureAct",
    "ForcedStop",
    "HoursRecord",
    "MaintenanceRecord",
    "Measurement",
    "MeterReading",
    "Outage",
    "ReceivedWorkbook",
    "Record",
    "Reminder",
    "SpareRequest",
    "Status",
    "TechnicalReport",
]
