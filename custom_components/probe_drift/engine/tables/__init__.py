"""Tables in and out: one reader for files as people and loggers save them, and writers that spreadsheets can open."""

from .calibrations.export import MAX_LOG_BYTES, fits_in_export, write_log
from .calibrations.reader import ImportedLog, new_records, read_log, read_log_as
from .errors import REASONS, Notice, TableError
from .readings.reader import MAX_READINGS_BYTES, Readings, read_readings
from .readings.writer import write_series
from .text.table import Dialect

__all__ = [
    "MAX_LOG_BYTES",
    "MAX_READINGS_BYTES",
    "REASONS",
    "Dialect",
    "ImportedLog",
    "Notice",
    "Readings",
    "TableError",
    "fits_in_export",
    "new_records",
    "read_log",
    "read_log_as",
    "read_readings",
    "write_log",
    "write_series",
]
