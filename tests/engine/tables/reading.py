from datetime import UTC, datetime

import pytest

from probe_drift.tables import Dialect, TableError, read_readings


def utc(*fields):
    return datetime(*fields, tzinfo=UTC).timestamp()


def read(text, *, timezone=UTC, date_order=None, decimal=None, encoding=None, **columns):
    dialect = Dialect(timezone=timezone, date_order=date_order, decimal=decimal, encoding=encoding)
    return read_readings(text.encode() if isinstance(text, str) else text, dialect, **columns)


def at_times(*cells, heading="time"):
    return f"{heading};raw\n" + "".join(f"{cell};{number}\n" for number, cell in enumerate(cells))


def with_values(*cells, separator=";"):
    rows = (f'2024-06-21T10:{minute:02}Z{separator}"{cell}"\n' for minute, cell in enumerate(cells))
    return f"time{separator}raw\n" + "".join(rows)


def said(result):
    return "\n".join(notice.text for notice in result.notices)


def refusal(reader, *arguments, **settings):
    with pytest.raises(TableError) as caught:
        reader(*arguments, **settings)
    return caught.value
