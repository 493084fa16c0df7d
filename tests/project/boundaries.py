"""Which part of the integration may import what."""

import ast
import re
import sys

# Besides the standard library and their own modules. matplotlib is the wheel's optional extra.
SEALED = {"engine": {"numpy", "scipy", "matplotlib"}, "loggers": {"aiohttp", "yarl"}}
# What the manifest requires, or every Home Assistant has. Not scikit-learn, nor the engine under its wheel's name.
GLUE = {"aiohttp", "homeassistant", "numpy", "probatio", "propcache", "scipy", "yarl"}
# The engine's folders that have a quantity each, and the parts that serve all quantities and so name none.
QUANTITIES = {"oxygen", "ph"}
NEUTRAL = {"drift", "schedule", "fitting", "records.py", "refusals.py"}
# In prose or in a name of any case, but not inside a word such as "graph". NEW_MEMBRANE is a kind of maintenance.
_OF_A_QUANTITY = re.compile(r"(?i:oxygen|saturat|(?<!new_)membrane|(?<![a-z])ph(?![a-z]))|Ph(?![a-z])")


def mentions(folder):
    """List where the neutral parts of the engine name a quantity, imports included, as "file:line names word"."""
    return [
        f"{name.as_posix()}:{number} names {match[0]}"
        for path in sorted((folder / "engine").rglob("*.py"))
        if (name := path.relative_to(folder)).parts[1] in NEUTRAL
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if (match := _OF_A_QUANTITY.search(line))
    ]


def violations(folder):
    """List the forbidden imports under an integration's folder, as "file:line imports module"."""
    found = []
    for path in sorted(folder.rglob("*.py")):
        name = path.relative_to(folder)
        package = name.parts[:-1]
        for node in ast.walk(ast.parse(path.read_bytes(), path)):
            found += [
                f"{name.as_posix()}:{node.lineno} imports {module}"
                for module in _imported(node)
                if not _is_allowed(module, package)
            ]
    return found


def _imported(node):
    match node:
        case ast.Import(names):
            return [alias.name for alias in names]
        case ast.ImportFrom(None, names, level):
            return ["." * level + alias.name for alias in names]
        case ast.ImportFrom(module, _, level):
            return ["." * level + module]
        case ast.Call(
            ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
            [ast.Constant(str(module)), *_],
        ):
            return [module]
    return []


def _is_allowed(module, package):
    sealed = SEALED.get(package[0]) if package else None
    if level := len(module) - len(module.lstrip(".")):
        # One dot is the module's own package; each further dot climbs out of a folder.
        target = (*package[: len(package) + 1 - level], *module.lstrip(".").split("."))
        return level <= len(package) + (sealed is None) and not _crosses_quantities(package, target)
    return module.partition(".")[0] in sys.stdlib_module_names | (sealed or GLUE)


def _crosses_quantities(package, target):
    """Return whether a quantity, or a neutral part of the engine, reaches another quantity or the list of them all."""
    if len(package) < 2 or package[0] != "engine" or package[1] not in QUANTITIES | NEUTRAL:
        return False
    return target[1] in {*QUANTITIES, "quantities"} - {package[1]}
