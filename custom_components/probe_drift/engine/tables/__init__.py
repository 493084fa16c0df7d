"""Tables in and out: one reader for files as people and loggers save them, and writers that spreadsheets can open."""

from .calibrations.export import MAX_LOG_BYTES, Setup, fits_in_export, write_log
from .calibrations.merging import Merge, merge, new_records
from .calibrations.reader import ImportedLog, read_log, read_log_as, rescaled
from .errors import NOTICES, REASONS, Notice, TableError
from .readings.reader import MAX_READINGS_BYTES, Readings, read_readings
from .readings.writer import write_series
from .text.table import Dialect

__all__ = [
    "MAX_LOG_BYTES",
    "MAX_READINGS_BYTES",
    "NOTICES",
    "REASONS",
    "Dialect",
    "ImportedLog",
    "Merge",
    "Notice",
    "Readings",
    "Setup",
    "TableError",
    "fits_in_export",
    "merge",
    "new_records",
    "read_log",
    "read_log_as",
    "read_readings",
    "rescaled",
    "write_log",
    "write_series",
]
