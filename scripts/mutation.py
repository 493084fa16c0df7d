"""Lay out a copy of the project for mutmut, run it there, and print the survivors. Run this as scripts/mutate."""

import argparse
import ast
import difflib
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "custom_components/probe_drift"
# By the exit code of a mutant's tests.
VERDICTS = {None: "not run", 0: "survived", 1: "killed", 33: "in no test", 36: "timed out", -24: "timed out"}
PROBES = "tests/integration/probes"
BLUEPRINTS = "tests/integration/test_blueprints.py"


class Part(NamedTuple):
    """Some modules, each with a pattern for the functions to break, and the tests that should notice."""

    modules: dict[str, str]
    tests: list[str]
    # Chooses among tests that start Home Assistant, which take a hundred times as long as the others.
    in_home: str = ""


PARTS = {
    "gate": Part(
        {f"engine/inputs/{name}": ".*" for name in ("gate", "freshness", "flat_line", "jumps", "validity")},
        [f"tests/engine/inputs/test_{name}.py" for name in ("gate", "freshness", "flat_line", "jumps", "validity")],
    ),
    "rules": Part(
        {f"probes/{name}": ".*" for name in ("position", "status", "evidence", "units", "alarm_state")},
        [f"{PROBES}/test_{name}.py" for name in ("position_rules", "status", "units", "alarm_state")],
    ),
    "forecast": Part({"engine/drift/forecast": "evaluate.*|_moments"}, ["tests/engine/drift/test_forecast.py"]),
    "log": Part({"storage/log_file": ".*"}, ["tests/integration/storage/test_log_file.py"]),
    "conditions": Part(
        {"probes/conditions": ".*"},
        [f"{PROBES}/test_{name}.py" for name in ("conditions", "readings")],
        "at_the_station or change_its_unit or never_heard or ends_of or label or stood_in or without_a_temp",
    ),
    "signal": Part(
        {"probes/inputs": "silence_allowed|converted|signal|flowing|async_watch"},
        [f"{PROBES}/test_{name}.py" for name in ("pauses", "readings")],
        "sleeps or no_sleep or (warm_up and outage) or pump_started or (cleared and off) or in_volts or bad_reading"
        " or long_warm_up or warm_logger",
    ),
    "water": Part(
        {"probes/inputs": "water|confirm_temperature|jumped|accept|_wiring"},
        [f"{PROBES}/test_conditions.py"],
        "vouch or feels_it or felt or falls_out or two_faults or stood_in or no_leap or own_thermometer or another",
    ),
    "status": Part(
        {"probes/probe": "_assess|_withheld|_is_frozen|_has_.*|_fine_step|_doubt|_caveat"},
        [f"{PROBES}/test_{name}.py" for name in ("signal_faults", "conditions", "readings", "doubts", "pauses")]
        + ["tests/integration/flows/test_wizard.py"],
        "sits_still or coarse or makes_a_leap or says_anew or (lifted and 112) or two_faults or not_called_ok"
        " or 30000 or both_are_mended or stays_put or bad_reading or in_percent or a_leap or into_air or pump_started"
        " or too_uncertain or too_low or without_a_temp or expected_to_move or its_limit or is_measured_reviewed"
        " or never_had",
    ),
    "alarm": Part({"probes/alarm": ".*"}, [f"{PROBES}/test_alarm.py", BLUEPRINTS], "test_alarm or lower_end"),
}

# The test that noticed the last mutant is the likeliest to notice its neighbour, so it goes first.
CONFTEST = """
from pathlib import Path

KILLERS = Path(__file__).with_name("killers.txt")

def pytest_collection_modifyitems(items):
    rank = {name: line for line, name in enumerate(KILLERS.read_text().splitlines() if KILLERS.exists() else ())}
    items.sort(key=lambda item: -rank.get(item.nodeid, -1))

def pytest_runtest_logreport(report):
    if report.failed:
        with KILLERS.open("a") as file:
            print(report.nodeid, file=file)
"""


class Exposer(ast.NodeTransformer):
    """Mutmut leaves decorated functions alone. This hides the unwanted ones so, and uncovers the wanted ones."""

    def __init__(self, wanted: str) -> None:
        self._wanted = wanted

    def visit_FunctionDef(self, node: ast.FunctionDef) -> list[ast.stmt]:
        """Return the function as it is, hidden, or as a plain method behind a decorated one."""
        decorators = [ast.unparse(each) for each in node.decorator_list]
        if not re.fullmatch(self._wanted, node.name):
            node.decorator_list.append(ast.parse("lambda function: function", mode="eval").body)
        elif decorators in (["property"], ["callback"]):
            front = f"@{decorators[0]}\ndef {node.name}(self, *a, **k): return self.{node.name}_(*a, **k)"
            node.name, node.decorator_list = f"{node.name}_", []
            return [*ast.parse(front).body, node]
        return [node]


def lay_out(part: Part, folder: Path) -> None:
    """Copy what the tests need, and configure mutmut."""
    for name in ("custom_components", "tests", "simulator"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True)
    for module, wanted in part.modules.items():
        path = folder / PACKAGE / f"{module}.py"
        path.write_text(ast.unparse(Exposer(wanted).visit(ast.parse(path.read_text()))))
    # Mutmut knows a module by its path, and not by the engine's name as a wheel.
    for path in (folder / "tests").rglob("*.py"):
        path.write_text(path.read_text().replace("from probe_drift", "from custom_components.probe_drift.engine"))
    (folder / "conftest.py").write_text(CONFTEST)
    arguments = ["-k", part.in_home] if part.in_home else ["-p", "no:pytest_homeassistant"]
    settings = {
        "source_paths": ["custom_components"],
        "only_mutate": [f"{PACKAGE}/{module}.py" for module in part.modules],
        "also_copy": ["simulator", "conftest.py"],
        "pytest_add_cli_args_test_selection": part.tests,
        "pytest_add_cli_args": [*arguments, "--tb=no", "--assert=plain", "-p", "no:cacheprovider"],
        # Changed texts are no matter of safety, and a value that is turned into None mostly just raises an error.
        "disable_mutation_types": ["string", *(["assignment", "argument.removal"] if part.in_home else [])],
        "use_git_change_detection": False,
    }
    table = "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    (folder / "pyproject.toml").write_text(f"{(ROOT / 'pyproject.toml').read_text()}\n[tool.mutmut]\n{table}")


def forget_survivors(folder: Path) -> None:
    """Have the next run try again whatever was not killed."""
    for path in folder.glob(f"mutants/{PACKAGE}/**/*.meta"):
        stored = json.loads(path.read_text())
        codes = stored["exit_code_by_key"]
        codes.update({name: None for name, code in codes.items() if VERDICTS.get(code) != "killed"})
        path.write_text(json.dumps(stored))


def report(part: Part, folder: Path) -> Counter[str]:
    """Print each survivor's changed line, and count the verdicts."""
    counts = Counter[str]()
    for module in part.modules:
        path = folder / "mutants" / PACKAGE / f"{module}.py"
        functions = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.FunctionDef)]
        lines = {node.name: ast.unparse(node).replace(node.name, "", 1).splitlines() for node in functions}
        for key, code in json.loads(path.with_suffix(".py.meta").read_text())["exit_code_by_key"].items():
            verdict, name = VERDICTS.get(code, "crashed"), key.rpartition(".")[2]
            counts[verdict] += 1
            if verdict not in ("killed", "not run"):
                print(f"{module} {name} {verdict}")
                for line in difflib.ndiff(lines[f"{name.rpartition('_')[0]}_orig"], lines[name]):
                    if line[0] in "+-":
                        print(f"  {line[0]} {line[1:].strip()}")
    return counts


def main() -> None:
    """Run the chosen parts, or all."""
    parser = argparse.ArgumentParser(prog="scripts/mutate")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--again", action="store_true", help="try the survivors once more")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}")
    for name in arguments.parts or PARTS:
        folder = ROOT / "build/mutation" / name
        lay_out(PARTS[name], folder)
        if arguments.again:
            forget_survivors(folder)
        with (folder / "mutmut.log").open("w") as log:
            command = [sys.executable, "-m", "mutmut", "run", "--max-children=1"]
            if subprocess.run(command, cwd=folder, stdout=log, stderr=log, check=False).returncode:
                sys.exit(f"mutmut failed; see {log.name}")
        counts = report(PARTS[name], folder)
        print(f"{name}: {counts.total()} mutants, {', '.join(f'{n} {verdict}' for verdict, n in counts.items())}")


if __name__ == "__main__":
    main()
