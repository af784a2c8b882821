from fleet.reports.models.acts import FailureAct
from fleet.reports.models.hours import HoursRecord, MeterReading
from fleet.reports.models.records import Record, Status

__all__ = ["FailureAct", "HoursRecord", "MeterReading", "Record", "Status"]
