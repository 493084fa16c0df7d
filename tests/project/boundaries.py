"""Which part of the integration may import what."""

import ast
import sys

# Besides the standard library and their own modules. matplotlib is the wheel's optional extra.
SEALED = {"engine": {"numpy", "scipy", "matplotlib"}, "loggers": {"aiohttp", "yarl"}}
# What the manifest requires, or every Home Assistant has. Not scikit-learn, nor the engine under its wheel's name.
GLUE = {"aiohttp", "homeassistant", "numpy", "probatio", "propcache", "scipy", "yarl"}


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
        case ast.ImportFrom(module, _, level):
            return ["." * level + (module or "")]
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
        return level <= len(package) + (sealed is None)
    return module.partition(".")[0] in sys.stdlib_module_names | (sealed or GLUE)
