import csv
import io
from typing import NamedTuple

import numpy as np
import pytest

from probe_drift.cli import main


class Result(NamedTuple):
    code: int
    out: str
    err: str

    def column(self, name):
        assert self.code == 0, self.err
        return np.array([float(row[name] or "nan") for row in csv.DictReader(io.StringIO(self.out))])


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder. Each keyword is the text of a CSV file to put there first."""
    monkeypatch.chdir(tmp_path)

    def run(line, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        try:
            code = main(line.split())
        except SystemExit as ended:
            code = ended.code
        return Result(code, *capsys.readouterr())

    return run
