"""Tables in and out: one reader for files as people and loggers save them, and writers that spreadsheets can open."""

from .errors import REASONS, Notice, TableError
from .export import MAX_LOG_BYTES, fits_in_export, write_log
from .log import ImportedLog, new_records, read_log, read_log_as
from .readings import MAX_READINGS_BYTES, Readings, read_readings
from .series import write_series
from .table import Dialect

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
