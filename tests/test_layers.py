"""Imports run one way between the library's packages, and the command line uses only public names."""

import ast
import graphlib
import re
from pathlib import Path

import gopt

ROOT = Path(__file__).parents[1]


LAYERS = [
    *("errors", "runtime", "model", "numerics", "display", "result", "options"),
    *("readers", "files", "lp", "checking", "plugins", "presolve", "bounding", "primal", "search", "api"),
    "__init__",
]


def test_a_package_imports_only_those_below_it():
    library = ROOT / "solver" / "gopt"
    for path in library.rglob("*.py"):
        package = path.relative_to(library).parts[0].removesuffix(".py")
        allowed = LAYERS[: LAYERS.index(package) + 1]
        assert set(re.findall(r"from gopt\.(\w+)", path.read_text())) <= set(allowed), path


def imported_by(path, modules):
    """Inside functions too."""
    for statement in ast.walk(ast.parse(path.read_text())):
        if isinstance(statement, ast.Import):
            yield from (each.name for each in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            for name in (f"{statement.module}.{each.name}" for each in statement.names):
                yield name if name in modules else statement.module


def test_no_files_import_each_other():
    modules = {
        ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): path
        for folder in (ROOT / "solver", ROOT / "cli")
        for path in folder.rglob("*.py")
    }
    uses = {name: set(imported_by(path, modules)) - {name} for name, path in modules.items()}
    order = list(graphlib.TopologicalSorter(uses).static_order())  # raises on a cycle
    assert order.index("gopt.model.graph") < order.index("gopt") < order.index("gopt_cli.main")


def test_the_command_line_uses_only_public_names():
    source = "\n".join(path.read_text() for path in (ROOT / "cli").rglob("*.py"))
    assert set(re.findall(r"\bgopt\.([A-Za-z_]+)", source)) <= {*gopt.__all__, "__version__"}
